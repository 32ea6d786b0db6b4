package io.p4pulse.snapshot;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Everything that the agent publishes.
 *
 * @param outage why the switch is down, or null when it is up
 * @param reports of the measurements that have been read at least once
 * @param unavailable for each measurement without a report, the reason
 */
public record Snapshot(
    @Nullable String outage,
    Document status,
    List<Metric> metrics,
    List<Report> reports,
    Map<String, String> unavailable) {
  public Snapshot {
    metrics = List.copyOf(metrics);
    reports = List.copyOf(reports);
    unavailable = Map.copyOf(unavailable);
  }

  /** The same with further fields in the status, and further metrics. */
  public Snapshot with(Document fields, List<Metric> more) {
    return new Snapshot(
        outage,
        status.withAll(fields),
        Stream.concat(metrics.stream(), more.stream()).toList(),
        reports,
        unavailable);
  }

  public Optional<Report> report(String name) {
    return reports.stream().filter(report -> report.name().equals(name)).findFirst();
  }
}
