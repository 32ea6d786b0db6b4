package io.p4pulse.measure.reorder;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixList;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The heavily reordered prefixes at one moment, worst first, as a list and as metrics. */
final class HeavyPrefixes {
  private final List<Map.Entry<Network, Counts>> ranked;

  HeavyPrefixes(Map<Network, Counts> counts) {
    ranked = PrefixList.worstFirst(counts, Comparator.comparingLong(Counts::amount));
  }

  /**
   * Returns a test for counts with at least this many packets, of which more than the given share
   * are out of order.
   */
  static Predicate<Counts> test(long packets, double share) {
    // This divides instead of multiplying, because 0.29 × 100 is below 29 in floating point.
    return counts ->
        counts.amount() >= packets && (double) counts.events() / (double) counts.amount() > share;
  }

  int size() {
    return ranked.size();
  }

  /**
   * Lists the prefixes. The function gives a prefix's confidence interval, or null if it has none.
   */
  PrefixList list(BiFunction<Network, Counts, @Nullable ShareInterval> intervals) {
    return PrefixList.of(
        "prefixes", ranked, entry -> row(entry, intervals.apply(entry.getKey(), entry.getValue())));
  }

  List<Metric> metrics(int top) {
    List<Metric> metrics = new ArrayList<>();
    metrics.add(
        Metric.gauge(
            "p4pulse_reordering_heavy_prefixes",
            "Source prefixes whose share of out-of-order TCP packets in the last prefixes.window is"
                + " high enough to be reported (see reordering.threshold).",
            size()));
    metrics.addAll(
        PrefixList.top(
            ranked,
            top,
            "p4pulse_reordering_prefix_packets",
            "TCP packets checked for reordering in the last prefixes.window, for the source"
                + " prefixes with the most out-of-order packets.",
            Counts::amount));
    metrics.addAll(
        PrefixList.top(
            ranked,
            top,
            "p4pulse_reordering_prefix_out_of_order_packets",
            "Out-of-order TCP packets reported in the last prefixes.window, for the source prefixes"
                + " that have the most.",
            Counts::events));
    return metrics;
  }

  private static Document row(Map.Entry<Network, Counts> entry, @Nullable ShareInterval interval) {
    Counts counts = entry.getValue();
    return Document.EMPTY
        .with("prefix", entry.getKey().text())
        .with("packets", counts.amount())
        .with("out_of_order", counts.events())
        .with("share", Math.min(1, (double) counts.events() / (double) counts.amount()))
        .withAll(interval == null ? Document.EMPTY : interval.describe());
  }
}
