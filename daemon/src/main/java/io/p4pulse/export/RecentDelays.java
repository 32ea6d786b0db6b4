package io.p4pulse.export;

import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Snapshot;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/**
 * Reports the delay samples that were added in the last minute. The totals are recorded only when a
 * client asks, so the window starts at the oldest request of the last minute, and there is no cost
 * while nobody asks. Only the server's thread for queries calls this class.
 */
final class RecentDelays {
  private static final long WINDOW_NANOS = Duration.ofMinutes(1).toNanos();
  private static final long STEP_NANOS = Duration.ofSeconds(1).toNanos();

  private record Reading(long nanos, Map<String, Distribution> byName) {}

  private final Deque<Reading> readings = new ArrayDeque<>();

  /**
   * Describes the recent samples. If there are none, the result has the totals since the start, and
   * no {@code window_seconds}.
   */
  Document describe(Snapshot snapshot, long now) {
    Map<String, Distribution> totals = new LinkedHashMap<>();
    snapshot.reports().stream()
        .flatMap(report -> report.series().stream())
        .filter(series -> !series.labels().containsKey("group"))
        .forEach(series -> totals.put(series.title(), series.distribution()));
    readings.removeIf(reading -> now - reading.nanos() > WINDOW_NANOS);
    if (readings.isEmpty() || now - readings.getLast().nanos() >= STEP_NANOS) {
      readings.add(new Reading(now, totals));
    }
    Reading oldest = readings.getFirst();
    Map<String, Distribution> gains = new LinkedHashMap<>();
    totals.forEach(
        (name, total) ->
            gains.put(
                name, total.gainSince(oldest.byName().getOrDefault(name, Distribution.EMPTY))));
    boolean hasGained = gains.values().stream().anyMatch(gain -> gain.count() > 0);
    return Document.EMPTY
        .with("window_seconds", hasGained ? (now - oldest.nanos()) / 1e9 : null)
        .with(
            "series",
            (hasGained ? gains : totals)
                .entrySet().stream()
                    .map(each -> describe(each.getKey(), each.getValue()))
                    .toList());
  }

  // The minimum and the maximum are left out, because they cover the whole time since the start,
  // and not the window.
  private static Document describe(String name, Distribution distribution) {
    Document document = Document.EMPTY.with("name", name).with("count", distribution.count());
    for (var field : distribution.summary().fields().entrySet()) {
      if (!Set.of("min_seconds", "max_seconds").contains(field.getKey())) {
        document = document.with(field.getKey(), field.getValue());
      }
    }
    return document.withAll(distribution.histogram());
  }
}
