package io.p4pulse.cli;

import io.p4pulse.config.Config;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.fridge.DelayMeasurement;
import io.p4pulse.measure.fridge.DelaySettings;
import io.p4pulse.measure.fridge.Fridge;
import io.p4pulse.measure.guard.FlowGuard;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.rtt.RttMeasurement;
import io.p4pulse.measure.rtt.RttSettings;
import java.time.Duration;
import java.util.List;

/** The list of measurements. A new one gets a line here. */
public final class Measurements {
  private static final int EXACT_SLOTS = 1 << 19;

  private Measurements() {}

  public static List<Measurement> of(Config config) {
    return of(
        new PacketCount(config.device().truncatedFrames(), config.device().portPairs()),
        config.localNetworks(),
        config.rtt(),
        config.delay());
  }

  /** Sized for a host's memory, to lose no sample. */
  static List<Measurement> exact() {
    return of(
        new PacketCount(false, List.of()),
        List.of(),
        new RttSettings(
            true,
            4,
            EXACT_SLOTS,
            RttMeasurement.LONGEST,
            RttSettings.WhenFull.REPLACE_OLDEST,
            false,
            1,
            Duration.ofMillis(100),
            EXACT_SLOTS),
        DelaySettings.uniform(DelaySettings.Combine.POOLED, List.of(new Fridge(EXACT_SLOTS, 1))));
  }

  // They attach in this order, so the guard is set before anything relies on it.
  static List<Measurement> of(
      PacketCount packets, List<Network> localNetworks, RttSettings rtt, DelaySettings delay) {
    return List.of(
        packets,
        new FlowGuard(localNetworks, rtt.guardSlots()),
        new RttMeasurement(rtt),
        new DelayMeasurement(delay));
  }
}
