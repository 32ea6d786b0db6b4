package io.p4pulse.measure.rtt;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Series;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/** The names and help texts of the RTT's metrics, which a switch and the exact engine share. */
@Internal
public final class RttMetrics {
  /** What can become of a new segment, in the order of the cells of a switch's tally. */
  private static final List<String> SEGMENT_OUTCOMES =
      List.of("recorded", "table_full", "replaced_oldest", "not_full_size", "ambiguous");

  private RttMetrics() {}

  public static Series series(long samples, Distribution distribution) {
    return new Series(
        "rtt",
        "p4pulse_rtt_seconds",
        "Time from a TCP segment to its acknowledgement, as seen at the switch.",
        Map.of(),
        samples,
        distribution);
  }

  public static Series groupSeries(String group, Distribution distribution) {
    return new Series(
        "rtt/" + group,
        "p4pulse_rtt_group_seconds",
        "TCP round-trip time, by the group of the end that acknowledges.",
        Map.of("group", group),
        Math.round(distribution.count()),
        distribution);
  }

  /** An item of the list of groups. */
  public static Document describeGroup(
      String group, Distribution distribution, @Nullable Document sla) {
    return Document.EMPTY
        .with("name", group)
        .with("samples", Math.round(distribution.count()))
        .withAll(distribution.summary())
        .with("sla", sla)
        .withAll(distribution.histogram());
  }

  /** The function gives the count of each of the {@link #SEGMENT_OUTCOMES}. */
  public static Document describeSegments(IntToLongFunction segments) {
    Document document = Document.EMPTY;
    for (int cell = 0; cell < SEGMENT_OUTCOMES.size(); cell++) {
      document = document.with(SEGMENT_OUTCOMES.get(cell), segments.applyAsLong(cell));
    }
    return document;
  }

  public static List<Metric> counters(
      double pairs, IntToLongFunction segments, long implausible, long slow) {
    List<Metric> metrics = new ArrayList<>();
    metrics.add(
        Metric.counter(
            "p4pulse_rtt_estimated_pairs",
            "Segments with an ACK of their own, whether or not the table had room for them.",
            pairs));
    for (int cell = 0; cell < SEGMENT_OUTCOMES.size(); cell++) {
      metrics.add(
          Metric.counter(
                  "p4pulse_rtt_segments",
                  "New TCP segments, by what the RTT table did with them.",
                  (double) segments.applyAsLong(cell))
              .labelled("outcome", SEGMENT_OUTCOMES.get(cell)));
    }
    metrics.add(
        Metric.counter(
            "p4pulse_rtt_implausible_samples",
            "Samples dropped as negative or too long.",
            (double) implausible));
    metrics.add(
        Metric.counter(
            "p4pulse_rtt_slow_samples", "Samples above rtt.slow_threshold.", (double) slow));
    return metrics;
  }

  public static Metric slowReportsLost(long count) {
    return Metric.counter(
        "p4pulse_rtt_slow_reports_lost",
        "Digests of slow samples that never arrived.",
        (double) count);
  }

  public static List<Metric> underLoss(long standIns, long reclaimed) {
    return List.of(
        Metric.counter(
            "p4pulse_rtt_stand_ins",
            "ACKs during loss recovery, for which their flow's latest sample counted again.",
            (double) standIns),
        Metric.counter(
            "p4pulse_rtt_reclaimed_records",
            "Records that no ACK would have taken, and that gave way in a full table.",
            (double) reclaimed));
  }
}
