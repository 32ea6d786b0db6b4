package io.p4pulse.agent;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.target.DigestQueue;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The metrics and status fields which say whether the switch is up, is down, or has another primary
 * controller.
 */
final class SwitchState {
  static final String MEASUREMENT_UP = "p4pulse_measurement_up";

  private static final String UP = "p4pulse_switch_up";

  private SwitchState() {}

  static List<Metric> metrics(boolean isUp, boolean isBackup) {
    return List.of(
        Metric.gauge(UP, "Whether the last poll of the switch succeeded.", isUp ? 1 : 0),
        Metric.gauge(
            "p4pulse_switch_backup",
            "Whether the switch answers, but has another primary controller.",
            isBackup ? 1 : 0));
  }

  /** Returns a copy of the snapshot with the same totals, in which the switch is down. */
  static Snapshot asDown(Snapshot up, String reason) {
    Document device =
        up.status().fields().get("switch") instanceof Document found ? found : Document.EMPTY;
    List<Metric> metrics =
        up.metrics().stream()
            .map(
                each ->
                    Set.of(UP, MEASUREMENT_UP).contains(each.name())
                        ? new Metric(each.name(), each.help(), false, each.labels(), 0)
                        : each)
            .toList();
    return new Snapshot(
        reason,
        up.status().with("switch", device.with("up", false).with("reason", reason)),
        metrics,
        up.reports(),
        up.unavailable());
  }

  static List<Metric> activity(long connections, DigestQueue digests, @Nullable Instant lastPoll) {
    List<Metric> metrics = new ArrayList<>();
    metrics.add(
        Metric.counter(
            "p4pulse_switch_connections", "Connections made to the switch.", (double) connections));
    metrics.add(
        Metric.counter(
            "p4pulse_digests_received",
            "Digests (reports about single packets) received from the switch.",
            (double) digests.received()));
    metrics.add(
        Metric.counter(
            "p4pulse_digests_dropped",
            "Digests that were dropped because the queue was full or they could not be decoded.",
            (double) digests.dropped()));
    if (lastPoll != null) {
      metrics.add(
          Metric.gauge(
              "p4pulse_switch_last_poll_timestamp_seconds",
              "Unix time at which the switch's registers were last read.",
              lastPoll.toEpochMilli() / 1e3));
    }
    return metrics;
  }
}
