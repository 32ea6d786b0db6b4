package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Publishes what a monitor knows: its own counts, and the reports that readers can narrow. */
@Internal
public final class MonitorReports {
  /** The names of those reports, which are their routes. */
  public static final List<String> NAMES =
      List.of(
          "findings", "network_rtt", "prefixes", "history", "observations", "incidents", "verdict");

  // Ranking reads every history, so it is done only this often unless there are few prefixes.
  private static final long RANKING_INTERVAL = Duration.ofSeconds(15).toNanos();
  private static final int ALWAYS_RANKED = 100;

  private final Monitor monitor;
  private List<Metric> ranking = List.of();
  private long rankedAt;

  public MonitorReports(Monitor monitor) {
    this.monitor = monitor;
  }

  /** For a finished capture. The lists cover all of it. */
  public List<Report> ofWholeCapture(VerdictDetails details) {
    return new Views(monitor, null, 0, details).reports(List.of());
  }

  /** For a daemon, with the metrics of the slowest prefixes. */
  public List<Report> current(
      PrefixSettings prefixes, boolean hasInputEnded, VerdictDetails details) {
    Views views = new Views(monitor, prefixes.window(), prefixes.top(), details);
    if (monitor.table.all().size() <= ALWAYS_RANKED
        || ranking.isEmpty()
        || monitor.now - rankedAt >= (hasInputEnded ? 1 : RANKING_INTERVAL)) {
      ranking = views.prefixMetrics();
      rankedAt = monitor.now;
    }
    return views.reports(ranking);
  }

  /** The {@code health} report of a source that sends no digests. It has exact totals instead. */
  public Report exactCounts() {
    Report counts = counts(NamedCounts.of("p4pulse_health_", V1ModelFeed.COUNTS), 0, 0);
    return new Report(
        counts.name(),
        counts.document(),
        Stream.concat(counts.metrics().stream(), totals().stream()).toList(),
        List.of());
  }

  /** The {@code health} report, with the counts of a switch and those of its digests. */
  Report counts(NamedCounts ofSwitch, long received, long lost) {
    List<Metric> metrics = new ArrayList<>(ofSwitch.metrics());
    metrics.add(
        Metric.counter(
            "p4pulse_health_reports_lost",
            "Digests with a sample that never arrived.",
            (double) lost));
    metrics.addAll(ownMetrics());
    Document document =
        ofSwitch
            .describe()
            .with("reports_received", received)
            .with("reports_lost", lost)
            .withAll(ownCounts());
    return new Report("health", document, metrics, List.of());
  }

  Document ownCounts() {
    return Document.EMPTY
        .with("tracked_prefixes", monitor.table.all().size())
        .with("evicted_prefixes", monitor.table.evicted)
        .with("refused_reports", monitor.table.refused)
        .with("skipped_requests", monitor.requests.pending.skipped)
        .with("dropped_findings", monitor.findings.dropped)
        .with("dropped_observations", monitor.observations.dropped)
        .with("skipped_host_samples", monitor.context.hostDelays.skipped)
        .with("queries_answered_elsewhere", monitor.requests.answeredElsewhere)
        .with("columns", monitor.model.columnNames());
  }

  private List<Metric> ownMetrics() {
    return List.of(
        Metric.gauge(
            "p4pulse_health_tracked_prefixes",
            "Prefixes with a history.",
            monitor.table.all().size()),
        Metric.counter(
            "p4pulse_health_evicted_prefixes",
            "Prefixes that gave way to others.",
            (double) monitor.table.evicted),
        Metric.counter(
            "p4pulse_health_refused_reports",
            "Reports of a prefix for which there was no room.",
            (double) monitor.table.refused),
        Metric.counter(
            "p4pulse_health_skipped_requests",
            "Requests whose answers could not be awaited.",
            (double) monitor.requests.pending.skipped),
        Metric.counter(
            "p4pulse_health_dropped_findings",
            "Ended findings that made room for later ones.",
            (double) monitor.findings.dropped),
        Metric.counter(
            "p4pulse_health_dropped_observations",
            "Observations that made room for later ones.",
            (double) monitor.observations.dropped),
        Metric.counter(
            "p4pulse_health_skipped_host_samples",
            "RTT samples of hosts that had no room for a baseline of their own.",
            (double) monitor.context.hostDelays.skipped),
        Metric.counter(
            "p4pulse_health_queries_answered_elsewhere",
            "DNS queries to prefixes whose packets do not pass the tap.",
            (double) monitor.requests.answeredElsewhere));
  }

  private List<Metric> totals() {
    return monitor.model.counters().stream()
        .map(
            counter ->
                Metric.counter(
                    "p4pulse_traffic_" + counter.name(),
                    counter.help,
                    (double) monitor.totals.get(counter)))
        .toList();
  }
}
