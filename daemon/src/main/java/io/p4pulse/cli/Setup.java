package io.p4pulse.cli;

import io.p4pulse.config.Config;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.copies.CopyFilter;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.measure.fridge.DelayMeasurement;
import io.p4pulse.measure.fridge.DelaySettings;
import io.p4pulse.measure.fridge.Fridge;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.guard.FlowGuard;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.packets.PortPair;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.quic.QuicMeasurement;
import io.p4pulse.measure.quic.QuicSettings;
import io.p4pulse.measure.reorder.ReorderingMeasurement;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.measure.rtt.RttMeasurement;
import io.p4pulse.measure.rtt.RttSettings;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** The settings of every measurement. A new measurement gets a line here. */
record Setup(
    boolean truncatedFrames,
    List<PortPair> portPairs,
    List<Network> localNetworks,
    int guardSlots,
    RttSettings rtt,
    DelaySettings delay,
    ReorderingSettings reordering,
    QuicSettings quic,
    CopySettings copies,
    PrefixSettings prefixes,
    List<Group> groups) {
  private static final int EXACT_SLOTS = 1 << 19;

  static Setup of(Config config) {
    return new Setup(
        config.device().truncatedFrames(),
        config.device().portPairs(),
        config.localNetworks(),
        Tofino.lacksGuard(config) ? 0 : config.rtt().guardSlots(),
        config.rtt(),
        config.delay(),
        config.reordering(),
        config.quic(),
        config.copies(),
        config.prefixes(),
        config.groups());
  }

  /** Sized for a host's memory, to lose no sample. Reordering is left to an exact count. */
  static Setup exact() {
    return new Setup(
        false,
        List.of(),
        List.of(),
        EXACT_SLOTS,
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
        DelaySettings.uniform(DelaySettings.Combine.POOLED, List.of(new Fridge(EXACT_SLOTS, 1))),
        ReorderingSettings.DEFAULT.withMemory(0, 0),
        new QuicSettings(
            true, 1 << 16, QuicSettings.DEFAULT.ports(), QuicSettings.DEFAULT.longestRtt()),
        CopySettings.DEFAULT,
        PrefixSettings.DEFAULT,
        List.of());
  }

  /** How to make a measurement, and all that it depends on: equal settings make equal ones. */
  record Recipe(List<?> settings, Supplier<Measurement> maker) {}

  // They attach in this order, so the filter and the guard are set before anything relies on them.
  List<Recipe> recipes(WindowClock clock) {
    return List.of(
        new Recipe(
            List.of(truncatedFrames, portPairs), () -> new PacketCount(truncatedFrames, portPairs)),
        new Recipe(List.of(copies), () -> new CopyFilter(copies)),
        new Recipe(
            List.of(localNetworks, guardSlots), () -> new FlowGuard(localNetworks, guardSlots)),
        new Recipe(
            List.of(rtt, groups, prefixes), () -> new RttMeasurement(rtt, groups, prefixes, clock)),
        new Recipe(List.of(delay, groups), () -> new DelayMeasurement(delay, groups, clock)),
        new Recipe(List.of(quic), () -> new QuicMeasurement(quic)),
        new Recipe(
            List.of(reordering, localNetworks.isEmpty(), prefixes),
            () -> reorderingMeasurement(reordering, clock)));
  }

  List<Measurement> measurements(WindowClock clock) {
    return recipes(clock).stream().map(recipe -> recipe.maker().get()).toList();
  }

  ReorderingMeasurement reorderingMeasurement(ReorderingSettings settings, WindowClock clock) {
    return new ReorderingMeasurement(settings, localNetworks, prefixes, clock);
  }
}
