package io.p4pulse.measure.reorder;

import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.snapshot.Metric;
import java.util.List;

/**
 * The names and help texts of the reordering metrics, which are the same for a switch and for the
 * exact engine.
 */
final class ReorderingMetrics {
  static final String PREFIX = "p4pulse_reordering_";

  /** The counters, in the order of the switch's register cells. */
  static final List<Count> COUNTS =
      List.of(
          new Count(
              "packets",
              "TCP segments with payload from the senders that are monitored for reordering (see"
                  + " reordering.senders)."),
          new Count(
              "compared_packets",
              "TCP segments that were checked for reordering, by comparing them with the earlier"
                  + " segments of their flow."),
          new Count(
              "out_of_order_packets",
              "TCP segments that were checked for reordering and found to be out of order."),
          new Count(
              "records",
              "Times that the switch allocated a record to a TCP flow in order to check it for"
                  + " reordering."),
          new Count(
              "reports_sent",
              "Reports of a flow's reordering counts that the switch sent to p4pulse."),
          new Count(
              "deferred_reports",
              "Reordering reports that the switch postponed, because a packet can trigger only one"
                  + " report and was already reporting a slow RTT sample."));

  private ReorderingMetrics() {}

  static List<Metric> missedRecords(long lost, long skipped) {
    return List.of(
        Metric.counter(
            PREFIX + "reports_lost",
            "Reordering reports that the switch sent, but p4pulse never received.",
            (double) lost),
        Metric.counter(
            PREFIX + "skipped_records",
            "Reordering records that were already in the switch when p4pulse started. Their earlier"
                + " packets are not counted, because a previous run may have reported them.",
            (double) skipped));
  }
}
