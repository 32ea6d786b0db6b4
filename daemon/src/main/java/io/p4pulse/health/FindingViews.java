package io.p4pulse.health;

import com.google.common.collect.Iterables;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Selection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The verdict, the findings and the observations at one moment. Any thread may filter them. */
final class FindingViews {
  private final List<FindingKind> kinds;
  private final List<Finding> findings;
  private final List<Observation> observations;
  private final List<String> notMeasured = new ArrayList<>();
  private final VerdictDetails details;
  private final long now;

  FindingViews(Monitor monitor, PathHistogram paths, VerdictDetails details) {
    this.details = details;
    kinds = monitor.model.kinds();
    findings = monitor.findings.all();
    now = monitor.now;
    observations =
        monitor.observations.outside(findings, now, monitor.findings.shift).stream()
            .filter(each -> monitor.context.isEnabled(each.kind()))
            .filter(each -> !monitor.context.ignores(each.host()))
            .toList();
    noteBlindSpots(monitor, paths);
    notMeasured.addAll(details.notMeasured());
  }

  /** For each kind, the number of open findings and a series for each of the worst so many. */
  List<Metric> metrics(int top) {
    List<Metric> metrics = new ArrayList<>();
    for (FindingKind kind : kinds) {
      List<Finding> open =
          findings.stream().filter(each -> each.isOpen() && each.kind() == kind).toList();
      metrics.add(
          Metric.gauge("p4pulse_findings", "Findings that last.", open.size())
              .labelled("kind", kind.key()));
      for (Finding finding : Iterables.limit(open, top)) {
        metrics.add(
            Metric.gauge("p4pulse_finding", "1 for each of the worst findings that last.", 1)
                .labelled("kind", kind.key())
                .labelled("prefix", finding.subject().text()));
      }
    }
    return metrics;
  }

  Document findings(Selection selection) {
    return selection.listed(
        "findings", findingsIn(selection, selection.window()), Finding::describe);
  }

  Document observations(Selection selection) {
    return selection.listed(
        "observations", observationsIn(selection, selection.window()), Observation::describe);
  }

  /** The traffic is that of the selected prefix in this window. */
  Document verdict(Selection selection, @Nullable Duration window, Counts traffic) {
    Document timeSpent =
        details
            .timeSpent()
            .apply(new Selection(selection.limit(), selection.prefix(), window, selection.sort()));
    return new Verdict(
            findingsIn(selection, window),
            observationsIn(selection, window),
            traffic.get(Counter.PACKETS) + traffic.get(Counter.REQUESTS),
            traffic.get(Counter.SAMPLES) > 0)
        .describe()
        .with("not_measured", List.copyOf(notMeasured))
        .with("time_spent", timeSpent.fields().isEmpty() ? null : timeSpent);
  }

  private List<Finding> findingsIn(Selection selection, @Nullable Duration window) {
    Network wanted = selection.prefix() == null ? null : Network.parse(selection.prefix());
    return findings.stream()
        .filter(each -> wanted == null || wanted.overlaps(each.subject()))
        .filter(each -> each.isOpen() || isWithin(window, each.until()))
        .toList();
  }

  private List<Observation> observationsIn(Selection selection, @Nullable Duration window) {
    Network wanted = selection.prefix() == null ? null : Network.parse(selection.prefix());
    return observations.stream()
        .filter(each -> wanted == null || wanted.overlaps(each.host().network()))
        .filter(each -> isWithin(window, each.signs().last))
        .toList();
  }

  private boolean isWithin(@Nullable Duration window, long time) {
    return window == null || (now - time) / 1_000_000 <= window.toMillis();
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
