package io.p4pulse.health;

import com.google.common.collect.Iterables;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Selection;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The verdict, the incidents, the findings and the observations at one moment. Any thread may
 * filter them.
 */
final class FindingViews {
  private static final int MAX_INCIDENT_METRICS = 1000;

  private final Model model;
  private final List<FindingRecord> findings;
  private final List<IncidentRecord> incidents;
  private final List<Observation> observations;
  private final List<String> notMeasured = new ArrayList<>();
  private final VerdictDetails details;
  private final Filters filters;
  private final @Nullable Archive archive;

  FindingViews(Monitor monitor, PathHistogram paths, VerdictDetails details) {
    this.details = details;
    model = monitor.model;
    filters = monitor.filters();
    archive = monitor.archiver == null ? null : monitor.archiver.archive;
    findings =
        monitor.findings.all().stream()
            .map(monitor.incidents::place)
            .sorted(FindingRecord.ORDER)
            .toList();
    incidents = monitor.incidents.all().stream().sorted(IncidentRecord.ORDER).toList();
    observations =
        monitor.observations.outside(findings, filters).stream()
            .filter(each -> monitor.context.isEnabled(each.kind()))
            .filter(each -> !monitor.context.ignores(each.host()))
            .toList();
    noteBlindSpots(monitor, paths);
    notMeasured.addAll(details.notMeasured());
  }

  List<Metric> incidentMetrics() {
    List<IncidentRecord> alerting = incidents.stream().filter(IncidentRecord::isAlerting).toList();
    List<Metric> metrics =
        new ArrayList<>(
            List.of(
                Metric.gauge(
                    "p4pulse_incidents",
                    "Incidents that are ongoing, or that ended within the last minute. An incident"
                        + " is a group of findings with one cause.",
                    alerting.size())));
    // The oldest incidents keep their series, so that no alert resolves only because newer
    // incidents have appeared.
    alerting.stream()
        .sorted(Comparator.comparingLong(IncidentRecord::since))
        .limit(MAX_INCIDENT_METRICS)
        .forEach(each -> metrics.addAll(each.metrics()));
    return metrics;
  }

  /** For each kind, the number of open findings, and a series for each of the {@code top} worst. */
  List<Metric> metrics(int top) {
    List<Metric> metrics = new ArrayList<>();
    for (FindingKind kind : model.kinds()) {
      List<FindingRecord> open =
          findings.stream()
              .filter(each -> each.isOpen() && each.kind().equals(kind.key()))
              .toList();
      metrics.add(
          Metric.gauge(
                  "p4pulse_findings",
                  "Open findings of each kind. A finding is one kind of problem, such as packet"
                      + " loss, at one prefix or host.",
                  open.size())
              .labelled("kind", kind.key()));
      for (FindingRecord finding : Iterables.limit(open, top)) {
        metrics.add(
            Metric.gauge(
                    "p4pulse_finding",
                    "1 for each open finding, which is one kind of problem at one prefix. Of each"
                        + " kind, only the prefixes.top findings with the most evidence are"
                        + " listed.",
                    1)
                .labelled("kind", kind.key())
                .labelled("prefix", finding.prefix().text()));
      }
    }
    return metrics;
  }

  Document findings(Selection selection) {
    return selection.listed(
        "findings", findingsIn(filters.of(selection, null)), FindingRecord::describe);
  }

  Document incidents(Selection selection) {
    return selection.listed(
        "incidents", incidentsIn(filters.of(selection, null), selection), IncidentRecord::describe);
  }

  Document observations(Selection selection) {
    return selection.listed(
        "observations", observationsIn(filters.of(selection, null)), Observation::describe);
  }

  /**
   * Returns the verdict. The traffic counts are those of the networks and times that the filter
   * selects.
   */
  Document verdict(Selection selection, Filters.Filter filter, Counts traffic) {
    Document timeSpent = details.timeSpent().apply(filter);
    return new Verdict(
            model,
            incidentsIn(filter, selection),
            observationsIn(filter),
            traffic.get(Counter.PACKETS) + traffic.get(Counter.REQUESTS),
            traffic.get(Counter.SAMPLES) > 0)
        .describe()
        .with("not_measured", List.copyOf(notMeasured))
        .with("time_spent", timeSpent.fields().isEmpty() ? null : timeSpent);
  }

  private List<FindingRecord> findingsIn(Filters.Filter filter) {
    return withStored(findings, filter, Archive::findings, FindingRecord::id)
        .filter(each -> filter.takes(each.prefix()))
        .filter(each -> isIn(filter, each.since(), each.lastSign(), each.isOpen()))
        .sorted(FindingRecord.ORDER)
        .toList();
  }

  // A list that is filtered by network has the incidents with a finding in that network, and those
  // whose scope is the selected name or AS.
  private List<IncidentRecord> incidentsIn(Filters.Filter filter, Selection selection) {
    Set<String> ofFindings =
        filter.networks() == null
            ? Set.of()
            : findingsIn(filter).stream().map(FindingRecord::incident).collect(Collectors.toSet());
    String owner = Objects.toString(selection.owner(), "").strip();
    return withStored(incidents, filter, Archive::incidents, IncidentRecord::id)
        .filter(each -> isIn(filter, each.since(), each.lastSign(), each.isOngoing()))
        .filter(
            each ->
                filter.networks() == null
                    || ofFindings.contains(each.id())
                    || each.scope().value().equalsIgnoreCase(owner)
                    || each.scope().value().equals("AS" + owner))
        .sorted(IncidentRecord.ORDER)
        .toList();
  }

  private interface Query<T> {
    List<T> run(Archive archive, long from, long to);
  }

  // Only the latest records are in memory, so a user who names a time also gets those on disk.
  private <T> Stream<T> withStored(
      List<T> inMemory, Filters.Filter filter, Query<T> query, Function<T, String> id) {
    if (archive == null || !filter.namesTime()) {
      return inMemory.stream();
    }
    Set<String> known = inMemory.stream().map(id).collect(Collectors.toSet());
    List<T> stored =
        query.run(archive, filters.realSecond(filter.from()), filters.realSecond(filter.to()) + 1);
    return Stream.concat(
        inMemory.stream(), stored.stream().filter(each -> !known.contains(id.apply(each))));
  }

  private List<Observation> observationsIn(Filters.Filter filter) {
    return observations.stream()
        .filter(each -> filter.takes(each.host().network()))
        .filter(each -> filter.overlaps(each.signs().first, each.signs().last))
        .toList();
  }

  private boolean isIn(Filters.Filter filter, long since, long lastSign, boolean isOpen) {
    return filter.overlaps(
        since + filters.shift(), isOpen ? Long.MAX_VALUE : lastSign + filters.shift());
  }

  private void noteBlindSpots(Monitor monitor, PathHistogram paths) {
    if (paths.samples == 0) {
      notMeasured.add("The network RTT is unknown, so a rise in delay would not show.");
    } else if (paths.unknownLegSamples > paths.samples) {
      notMeasured.add(
          "For most of the traffic, only the delay on one side of this monitor is known. A long"
              + " transfer needs TCP timestamps to show the delay towards its sender.");
    }
    if (monitor.requests.answeredElsewhere > 0) {
      notMeasured.add(
          "The answers to %s take a path that does not pass this monitor."
              .formatted(
                  Phrases.count(monitor.requests.answeredElsewhere, "DNS query", "DNS queries")));
    }
    FindingSettings settings = monitor.context.settings();
    if (!settings.disabled().isEmpty()) {
      notMeasured.add("The config turns off " + String.join(", ", settings.disabled()) + ".");
    }
    if (!settings.ignore().isEmpty()) {
      notMeasured.add(
          "The config ignores "
              + Phrases.count(settings.ignore().size(), "network", "networks")
              + ".");
    }
  }
}
