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

/** Publishes what a monitor knows: its own counts, and the reports that users can filter. */
@Internal
public final class MonitorReports {
  /** The names of those reports, which are their routes. */
  public static final List<String> NAMES =
      List.of(
          "findings", "network_rtt", "prefixes", "history", "observations", "incidents", "verdict");

  // Ranking reads every history, so it is done only this often unless there are few prefixes.
  private static final long RANKING_INTERVAL = Duration.ofSeconds(15).toNanos();
  private static final int MAX_PREFIXES_RANKED_EACH_POLL = 100;

  private final Monitor monitor;
  private List<Metric> ranking = List.of();
  private long rankedAt;

  public MonitorReports(Monitor monitor) {
    this.monitor = monitor;
  }

  /** The reports of a finished capture. The lists cover the whole capture. */
  public List<Report> ofWholeCapture(VerdictDetails details) {
    return new Views(monitor, null, 0, details).reports(List.of());
  }

  /** The current reports of a daemon, with the metrics of the slowest prefixes. */
  public List<Report> current(
      PrefixSettings prefixes, boolean hasInputEnded, VerdictDetails details) {
    Views views = new Views(monitor, prefixes.window(), prefixes.top(), details);
    if (monitor.table.all().size() <= MAX_PREFIXES_RANKED_EACH_POLL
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
            "Traffic samples (digests) that the switch sent for the health measurement, but that"
                + " never reached p4pulse.",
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
            "Prefixes for which p4pulse currently keeps a history and looks for problems.",
            monitor.table.all().size()),
        Metric.counter(
            "p4pulse_health_evicted_prefixes",
            "Prefixes with little traffic that lost their history to make room for new ones,"
                + " because the table of prefixes was full.",
            (double) monitor.table.evicted),
        Metric.counter(
            "p4pulse_health_refused_reports",
            "Packets, or a switch's samples, that were not counted for their prefix because the"
                + " table of prefixes was full.",
            (double) monitor.table.refused),
        Metric.counter(
            "p4pulse_health_skipped_requests",
            "SYNs and DNS queries that count as neither answered nor unanswered, because too many"
                + " were waiting or because their answers may have been missed.",
            (double) monitor.requests.pending.skipped),
        Metric.counter(
            "p4pulse_health_dropped_findings",
            "Findings that had ended and were dropped from memory to make room for newer ones.",
            (double) monitor.findings.dropped),
        Metric.counter(
            "p4pulse_health_dropped_observations",
            "Observations (problems too rare or brief for a finding) that were dropped to make room"
                + " for newer ones.",
            (double) monitor.observations.dropped),
        Metric.counter(
            "p4pulse_health_skipped_host_samples",
            "RTT samples that were not compared with their own host's usual RTT, because the table"
                + " of hosts was full. They still count for their prefix.",
            (double) monitor.context.hostDelays.skipped),
        Metric.counter(
            "p4pulse_health_queries_answered_elsewhere",
            "DNS queries that do not count as unanswered, because the packets from the server's"
                + " prefix take a path that does not pass this monitor.",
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
