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

/**
 * The names and help texts of the RTT metrics, which are the same for a switch and for the exact
 * engine.
 */
@Internal
public final class RttMetrics {
  /** The possible outcomes for a new segment, in the order of the switch's register cells. */
  private static final List<String> SEGMENT_OUTCOMES =
      List.of("recorded", "table_full", "replaced_oldest", "not_full_size", "ambiguous");

  private RttMetrics() {}

  public static Series series(long samples, Distribution distribution) {
    return new Series(
        "rtt",
        "p4pulse_rtt_seconds",
        "TCP round-trip time from the monitoring point to the receiver and back: the time from a"
            + " segment to its ACK.",
        Map.of(),
        samples,
        distribution);
  }

  public static Series groupSeries(String group, Distribution distribution) {
    return new Series(
        "rtt/" + group,
        "p4pulse_rtt_group_seconds",
        "TCP round-trip time from the monitoring point to the receiver and back, by the configured"
            + " group of the host that sends the ACK.",
        Map.of("group", group),
        Math.round(distribution.count()),
        distribution);
  }

  /** Describes one item of the list of groups. */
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
            "Estimated number of TCP segments that received an ACK of their own, including those"
                + " that were not timed because the RTT table had no room.",
            pairs));
    for (int cell = 0; cell < SEGMENT_OUTCOMES.size(); cell++) {
      metrics.add(
          Metric.counter(
                  "p4pulse_rtt_segments",
                  "New TCP segments offered to the table that times segments until their ACK, by"
                      + " outcome: recorded, table_full, replaced_oldest, not_full_size or"
                      + " ambiguous (a possible retransmission).",
                  (double) segments.applyAsLong(cell))
              .labelled("outcome", SEGMENT_OUTCOMES.get(cell)));
    }
    metrics.add(
        Metric.counter(
            "p4pulse_rtt_implausible_samples",
            "TCP RTT samples that were discarded because they were negative or implausibly long, as"
                + " after a clock jump.",
            (double) implausible));
    metrics.add(
        Metric.counter(
            "p4pulse_rtt_slow_samples",
            "TCP RTT samples above rtt.slow_threshold.",
            (double) slow));
    return metrics;
  }

  public static Metric slowReportsLost(long count) {
    return Metric.counter(
        "p4pulse_rtt_slow_reports_lost",
        "Reports of RTT samples above rtt.slow_threshold that the switch sent, but p4pulse never"
            + " received.",
        (double) count);
  }

  public static List<Metric> underLoss(long standIns, long reclaimed) {
    return List.of(
        Metric.counter(
            "p4pulse_rtt_stand_ins",
            "ACKs that could not be timed during TCP loss recovery. For each, the flow's latest RTT"
                + " sample was counted again, so that lossy paths are not under-represented.",
            (double) standIns),
        Metric.counter(
            "p4pulse_rtt_reclaimed_records",
            "Entries in a full RTT table that were reused for a new segment, because no ACK could"
                + " match them any more.",
            (double) reclaimed));
  }
}
