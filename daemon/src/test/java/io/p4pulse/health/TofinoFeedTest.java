package io.p4pulse.health;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.measure.CapturePace;
import io.p4pulse.measure.Measurement;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import io.p4pulse.testing.Twin;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class TofinoFeedTest {
  private final Switch tofino =
      new TofinoSwitch(
          new SoftChip(Profile.HEALTH, SoftChip.Sizes.DEFAULT, Egress.NOWHERE),
          "tcp_data",
          new DigestQueue());

  // If sampling stayed on, the chip would send digests, and no agent would keep them within the
  // budget.
  @Test
  void turningItOffStopsTheChipsSampling() throws Exception {
    attach("");
    assertThat(tofino.readRules(TofinoFeed.TABLE)).hasSize(1);
    attach("health: {enabled: false}");
    assertThat(tofino.readRules(TofinoFeed.TABLE)).isEmpty();
    attach("");
    assertThat(tofino.readRules(TofinoFeed.TABLE)).hasSize(1);
  }

  private void attach(String config) throws Exception {
    for (Measurement each :
        Twin.measurements(
            Tap.LOCAL + "\ntofino: {profile: health}\n" + config,
            new CapturePace(Duration.ofSeconds(1)).clock())) {
      each.attach(tofino);
    }
  }
}
