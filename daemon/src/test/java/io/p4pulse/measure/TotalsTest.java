package io.p4pulse.measure;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class TotalsTest {
  private static final String REGISTER = "rtt.tally";

  private final Pipeline pipeline = new Pipeline(Map.of());
  private final Switch target = new InProcessSwitch(pipeline, 1);
  private final Totals totals = new Totals(REGISTER, 1);

  @Test
  void aRegisterThatWrapsKeepsCounting() throws SwitchException {
    for (long value : new long[] {3L << 60, 6L << 60, 1L << 60}) {
      poll(value);
    }
    assertThat(totals.get(0)).isEqualTo(9 * Math.pow(2, 60));
  }

  @Test
  void clearingARegisterExternallyCausesNoJumpInTheTotal() throws SwitchException {
    poll(100);
    poll(7);
    assertThat(totals.count(0)).isEqualTo(107);
  }

  private void poll(long value) throws SwitchException {
    pipeline.registers().fill(REGISTER, 0, 1, value);
    totals.poll(target);
  }
}
