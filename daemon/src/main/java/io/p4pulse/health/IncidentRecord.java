package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Times;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;

/**
 * An incident as it is shown to users and as it is stored. Times are nanoseconds since 1970.
 *
 * @param isOngoing whether its problem shows now
 * @param isAlerting whether it has a metric, which it keeps for a minute after the problem has
 *     ended
 * @param prefixes the number of prefixes that are known to be affected
 */
@Internal
public record IncidentRecord(
    String id,
    String kind,
    Scope scope,
    Owner owner,
    Blame blame,
    long since,
    long lastSign,
    boolean isOngoing,
    boolean isAlerting,
    long prefixes,
    Figure figure,
    String summary,
    List<String> findings) {
  /** Ongoing incidents come first, and then the largest and the latest. */
  static final Comparator<IncidentRecord> ORDER =
      Comparator.comparing((IncidentRecord each) -> !each.isOngoing)
          .thenComparingLong(each -> -each.prefixes)
          .thenComparingLong(each -> -each.since)
          .thenComparing(IncidentRecord::id);

  /** The incident's scope, worded for a sentence. */
  String subjectText() {
    return switch (scope.type()) {
      case HOST, PREFIX -> owner.label(scope.value());
      case NAME -> scope.value();
      case AS -> owner.system() == null ? scope.value() : owner.system().text();
      case SIDE -> "the " + scope.text() + " of this monitor";
    };
  }

  Document describe() {
    Document.Builder row =
        Document.builder()
            .with("id", id)
            .with("kind", kind)
            .with("scope", scope.text())
            .with("scope_type", scope.type().key());
    return owner
        .describe(row)
        .with("blame", blame.key())
        .with("since", Times.text(since))
        .with("until", isOngoing ? null : Times.text(lastSign))
        .with("prefixes", prefixes)
        .with("findings", findings)
        .with("summary", summary)
        .build()
        .withText(
            () ->
                "%s at %s, %s\n  %s.\n"
                    .formatted(
                        kind, subjectText(), Phrases.span(since, lastSign, isOngoing), summary));
  }

  /** The labels stay the same for the life of the incident. */
  List<Metric> metrics() {
    Metric alert =
        Metric.gauge(
                "p4pulse_incident",
                "1 for each incident that is ongoing, or that ended within the last minute. An"
                    + " incident is a group of findings with one cause.",
                1)
            .labelled("incident", id)
            .labelled("kind", kind)
            .labelled("scope", scope.text())
            .labelled("name", Objects.requireNonNullElse(owner.name(), ""))
            .labelled("blame", blame.key());
    Metric size =
        Metric.gauge(
                "p4pulse_incident_figure",
                "The severity of an incident, such as its share of lost packets or its RTT. The"
                    + " label unit says whether it is a ratio, seconds or a count.",
                figure.value())
            .labelled("incident", id)
            .labelled("unit", figure.unit().key());
    return List.of(alert, size);
  }
}
