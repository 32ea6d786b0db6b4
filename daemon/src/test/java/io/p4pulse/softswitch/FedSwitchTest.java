package io.p4pulse.softswitch;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.assembly.Connectors;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.measure.Measurement;
import io.p4pulse.softswitch.pipeline.Conveyor;
import io.p4pulse.target.Cells;
import io.p4pulse.target.Digest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FedSwitchTest {
  private static final String CONFIG = "rtt: {slow_threshold: 30ms}";

  @Test
  void aReadIncludesEveryFrameThatWasFedBeforeIt() throws Exception {
    List<Measurement> measurements = Twin.measurements(CONFIG);
    Twin single = new Twin(CONFIG);
    SoftSwitch device = new SoftSwitch(0);
    DigestQueue digests = new DigestQueue();
    Frame frame = new Frame();
    try (SwitchServer server = SwitchServer.embedded(device);
        Switch target = Connectors.own(server, measurements).connect(digests)) {
      for (Measurement measurement : measurements) {
        measurement.attach(target);
      }
      int fed = 0;
      List<Digest> sent = new ArrayList<>();
      for (Wire wire : Workload.generate(1, 9 * Conveyor.BATCH + 7).frames()) {
        single.process(wire);
        sent.addAll(single.pipeline().drainDigests());
        frame.set(
            LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
        // A frame that is processed directly must not be measured before the frames that are still
        // pending.
        if (++fed % 5003 == 0) {
          device.process(frame);
        } else {
          device.feed(frame);
        }
        if (fed % 3001 == 1) {
          assertThat(target.readRegister("intake.tally").get(0)).isEqualTo(fed);
        }
      }
      device.endFeed();
      device.flushDigests();

      for (String name :
          List.of("intake.tally", "rtt.tally", "rtt.histogram.weights", "health.tally")) {
        assertThat(cells(target.readRegister(name)))
            .as(name)
            .isEqualTo(cells(single.target().readRegister(name)));
      }
      assertThat(cells(target.readRegister("rtt.tally", 2)))
          .isEqualTo(cells(single.target().readRegister("rtt.tally")).subList(0, 2));
      assertThat(sent).isNotEmpty();
      Await.until(digests::received, received -> received == sent.size());
    }
  }

  private static List<Long> cells(Cells cells) {
    return IntStream.range(0, cells.size()).mapToObj(cells::get).toList();
  }
}
