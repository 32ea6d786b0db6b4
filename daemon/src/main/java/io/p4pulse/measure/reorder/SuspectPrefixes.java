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

/**
 * Tracks the prefixes whose records were reported in the window, and selects those that are named
 * in the report as heavily reordered.
 */
final class SuspectPrefixes {
  // A single out-of-order packet among few packets is weak evidence for a share of 1%.
  private static final int MIN_OUT_OF_ORDER = 2;
  private static final double MAX_UNCERTAIN_SHARE = 0.25;

  private final ReorderingSettings settings;
  private final Predicate<Counts> isHeavy;
  final PrefixTally tally;
  final Sketch sketch;
  private Map<Network, ComparedPackets.Count> compared = Map.of();

  SuspectPrefixes(ReorderingSettings settings, PrefixSettings prefixes, WindowClock clock) {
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
      // Update the prefixes' counts now, before later reads are merged with this one.
      named();
    }
  }

  Map<Network, Counts> named() {
    if (!sketch.isOn()) {
      return tally.matching(isHeavy);
    }
    Map<Network, Counts> reported = tally.matching(counts -> counts.events() >= MIN_OUT_OF_ORDER);
    compared = sketch.since(tally.oldestSlice(), reported.keySet());
    Predicate<Counts> isNamed = HeavyPrefixes.test(settings.minPackets(), settings.threshold());
    Map<Network, Counts> named = new HashMap<>();
    compared.forEach(
        (prefix, count) -> {
          Counts own = requireNonNull(reported.get(prefix));
          // The digests may be more recent than the latest read of the sketch.
          Counts whole =
              new Counts(own.events(), Math.max(own.amount(), count.packets()), own.peak());
          if (isNamed.test(whole)) {
            named.put(prefix, whole);
          }
        });
    return named;
  }

  /**
   * Returns the confidence intervals for the latest result of {@link #named}. There are none if
   * only records with reordering were counted, because that sample is biased.
   */
  BiFunction<Network, Counts, @Nullable ShareInterval> intervals(double unseen) {
    boolean isUnbiased =
        sketch.isOn() || settings.report() == ReorderingSettings.Reporting.EVERY_EVICTION;
    Map<Network, ComparedPackets.Count> known = sketch.isOn() ? compared : Map.of();
    return (prefix, counts) ->
        isUnbiased
            ? ShareInterval.of(
                counts,
                known.getOrDefault(prefix, ComparedPackets.Count.NONE).uncertainty(),
                sketch.isOn() ? unseen : 1)
            : null;
  }

  List<Sizing> sizing() {
    List<Sizing> all = new ArrayList<>(tally.sizing());
    long unsure =
        compared.values().stream()
            .filter(count -> count.uncertainty() > 2 * MAX_UNCERTAIN_SHARE * count.packets())
            .count();
    if (unsure > Math.max(10, MAX_UNCERTAIN_SHARE * compared.size())) {
      all.add(
          new Sizing(
              "reordering.sketch_width",
              true,
              "too many prefixes share the cells of the sketch, so reordering on prefixes with"
                  + " little traffic is underestimated or missed; "
                  + Sizing.raise(
                      settings.sketchWidth(),
                      2L * settings.sketchWidth(),
                      ReorderingSettings.MAX_SKETCH_WIDTH)
                  + ", or set a shorter reordering.interval"));
    }
    return all;
  }
}
