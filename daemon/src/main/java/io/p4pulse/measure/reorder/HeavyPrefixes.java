package io.p4pulse.measure.reorder;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixList;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Margins;
import io.p4pulse.snapshot.Metric;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** The heavily reordered prefixes at one moment, worst first, as a list and as metrics. */
final class HeavyPrefixes {
  private final List<Map.Entry<Network, Counts>> ranked;

  HeavyPrefixes(Map<Network, Counts> counts) {
    ranked = PrefixList.worstFirst(counts, Comparator.comparingLong(Counts::amount));
  }

  /** The test for at least so many packets, of which more than a share are out of order. */
  static Predicate<Counts> test(long packets, double share) {
    // A quotient, because 0.29 × 100 is below 29 in doubles.
    return counts ->
        counts.amount() >= packets && (double) counts.events() / (double) counts.amount() > share;
  }

  int size() {
    return ranked.size();
  }

  /** An interval is right only for a fair sample, not for records chosen for their faults. */
  PrefixList list(boolean withIntervals) {
    return PrefixList.of("prefixes", ranked, entry -> row(entry, withIntervals));
  }

  List<Metric> metrics(int top) {
    List<Metric> metrics = new ArrayList<>();
    metrics.add(
        Metric.gauge(
            "p4pulse_reordering_heavy_prefixes",
            "Prefixes that are heavily reordered in the window.",
            size()));
    metrics.addAll(
        PrefixList.top(
            ranked,
            top,
            "p4pulse_reordering_prefix_packets",
            "Reported packets in the window, for the worst prefixes.",
            Counts::amount));
    metrics.addAll(
        PrefixList.top(
            ranked,
            top,
            "p4pulse_reordering_prefix_out_of_order_packets",
            "Reported out-of-order packets in the window, for the worst prefixes.",
            Counts::events));
    return metrics;
  }

  private static Document row(Map.Entry<Network, Counts> entry, boolean withInterval) {
    return Document.EMPTY
        .with("prefix", entry.getKey().text())
        .with("packets", entry.getValue().amount())
        .with("out_of_order", entry.getValue().events())
        .withAll(withInterval ? interval(entry.getValue()) : Document.EMPTY);
  }

  // Wilson's, which holds for few faults too.
  private static Document interval(Counts counts) {
    double packets = (double) counts.amount();
    double faults = Math.min(packets, (double) counts.events());
    double square = Margins.Z * Margins.Z;
    double middle = (faults + square / 2) / (packets + square);
    double margin =
        Margins.Z * Math.sqrt(faults * (1 - faults / packets) + square / 4) / (packets + square);
    return Document.EMPTY.with("share_low", middle - margin).with("share_high", middle + margin);
  }
}
