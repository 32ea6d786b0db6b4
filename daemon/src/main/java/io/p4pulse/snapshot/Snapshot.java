package io.p4pulse.snapshot;

import io.p4pulse.Internal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Everything that the agent publishes.
 *
 * @param outage the reason why the switch is down, or null when it is up
 * @param reports the reports of the measurements that have been read at least once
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

  /** A copy with additional status fields and additional metrics. */
  public Snapshot with(Document fields, List<Metric> more) {
    return new Snapshot(
        outage,
        status.withAll(fields),
        Stream.concat(metrics.stream(), more.stream()).toList(),
        reports,
        unavailable);
  }

  /** Whether the switch counts as down only because another controller is its primary. */
  public boolean isBackup() {
    return status.fields().get("switch") instanceof Document device
        && device.fields().get("backup") instanceof Boolean backup
        && backup;
  }

  /** Whether the embedded switch's input has failed, or is a pipe that has ended. */
  public boolean hasLostInput() {
    return status.fields().get("input") instanceof Document input
        && input.fields().get("up") instanceof Boolean up
        && !up;
  }

  public boolean isReady() {
    return outage == null && !hasLostInput();
  }

  /** The switch's state as a sentence. */
  public String state() {
    if (outage != null) {
      return state(outage, isBackup());
    }
    return hasLostInput() ? "the input has ended" : stateWhenUp(status);
  }

  /** Says that all is well. An agent that reads a capture or an interface has no switch to name. */
  @Internal
  public static String stateWhenUp(Document status) {
    return status.fields().containsKey("input") ? "p4pulse is ready" : state(null, false);
  }

  public static String state(@Nullable String outage, boolean isBackup) {
    if (outage == null) {
      return "the switch is up";
    }
    return (isBackup ? "this agent is a backup: " : "the switch is down: ") + outage;
  }

  public Optional<Report> report(String name) {
    return reports.stream().filter(report -> report.name().equals(name)).findFirst();
  }
}
