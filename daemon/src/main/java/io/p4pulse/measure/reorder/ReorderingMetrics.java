package io.p4pulse.measure.reorder;

import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.snapshot.Metric;
import java.util.List;

/**
 * The names and help texts of the metrics of reordering, which a sample and an exact count share.
 */
final class ReorderingMetrics {
  static final String PREFIX = "p4pulse_reordering_";

  /** In the order of the cells of a switch's tally. */
  static final List<Count> COUNTS =
      List.of(
          new Count("packets", "TCP segments with data, from the senders that count."),
          new Count("compared_packets", "Those that a record compared with their predecessor."),
          new Count("out_of_order_packets", "Compared packets that were out of order."),
          new Count("records", "Times that a flow was given a record."),
          new Count("reports_sent", "Records that the switch sent as digests."),
          new Count(
              "deferred_reports", "Records that stayed because a slow sample took the digest."));

  private ReorderingMetrics() {}

  static List<Metric> missedRecords(long lost, long skipped) {
    return List.of(
        Metric.counter(
            PREFIX + "reports_lost", "Digests of records that never arrived.", (double) lost),
        Metric.counter(
            PREFIX + "skipped_records",
            "Records found at the start, which an earlier agent may have reported.",
            (double) skipped));
  }
}
