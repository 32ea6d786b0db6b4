package io.p4pulse.measure.reorder;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.prefix.PrefixTally;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The prefixes whose records were reported in the window, and which of them are named. */
final class Suspects {
  // One fault among few packets says little about a share of 1%.
  private static final int FEWEST_FAULTS = 2;
  private static final double BEARABLE_DOUBT = 0.25;

  private final ReorderingSettings settings;
  private final Predicate<Counts> isHeavy;
  final PrefixTally tally;
  final Sketch sketch;
  private Map<Network, ComparedPackets.Count> compared = Map.of();

  Suspects(ReorderingSettings settings, PrefixSettings prefixes, WindowClock clock) {
    this.settings = settings;
    isHeavy =
        HeavyPrefixes.test(
            settings.minPackets(), settings.thresholdFactor() * settings.threshold());
    tally = new PrefixTally(prefixes, clock, isHeavy);
    sketch = new Sketch(settings);
  }

  void readSketch(Switch target) throws SwitchException {
    if (sketch.isOn()) {
      sketch.read(target, tally.newestSlice());
      // Now, before later reads are merged with this one.
      named();
    }
  }

  Map<Network, Counts> named() {
    if (!sketch.isOn()) {
      return tally.matching(isHeavy);
    }
    Map<Network, Counts> reported = tally.matching(counts -> counts.events() >= FEWEST_FAULTS);
    compared = sketch.since(tally.oldestSlice(), reported.keySet());
    Predicate<Counts> isNamed = HeavyPrefixes.test(settings.minPackets(), settings.threshold());
    Map<Network, Counts> named = new HashMap<>();
    compared.forEach(
        (prefix, count) -> {
          Counts own = requireNonNull(reported.get(prefix));
          // Digests may be ahead of the latest read.
          Counts whole =
              new Counts(own.events(), Math.max(own.amount(), count.packets()), own.peak());
          if (isNamed.test(whole)) {
            named.put(prefix, whole);
          }
        });
    return named;
  }

  /** For the prefixes that were just named. Records that were chosen for their faults give none. */
  BiFunction<Network, Counts, @Nullable Share> intervals(double unseen) {
    boolean isFair =
        sketch.isOn() || settings.report() == ReorderingSettings.Reporting.EVERY_EVICTION;
    Map<Network, ComparedPackets.Count> known = sketch.isOn() ? compared : Map.of();
    return (prefix, counts) ->
        isFair
            ? Share.of(
                counts,
                known.getOrDefault(prefix, ComparedPackets.Count.NONE).doubt(),
                sketch.isOn() ? unseen : 1)
            : null;
  }

  List<Sizing> sizing() {
    List<Sizing> all = new ArrayList<>(tally.sizing());
    long unsure =
        compared.values().stream()
            .filter(count -> count.doubt() > 2 * BEARABLE_DOUBT * count.packets())
            .count();
    if (unsure > Math.max(10, BEARABLE_DOUBT * compared.size())) {
      all.add(
          new Sizing(
              "reordering.sketch_width",
              true,
              "too many prefixes share its cells, so small ones read low or are missed; try "
                  + 2 * settings.sketchWidth()
                  + ", or a shorter reordering.interval"));
    }
    return all;
  }
}
