package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Times;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A finding as it is shown to users and as it is stored. Times are nanoseconds since 1970.
 *
 * @param lastSign when the problem last showed, which is its end unless it is open
 * @param signs the amount of evidence, by which findings are ranked
 */
@Internal
public record FindingRecord(
    String id,
    String kind,
    Network prefix,
    @Nullable Network host,
    Owner owner,
    Blame blame,
    long since,
    long lastSign,
    boolean isOpen,
    long signs,
    Figure figure,
    String summary,
    String advice,
    Document evidence,
    List<Document> examples,
    String incident) {
  /** Open findings come first, and then those with the most evidence. */
  static final Comparator<FindingRecord> ORDER =
      Comparator.comparing((FindingRecord each) -> !each.isOpen)
          .thenComparingLong(each -> -each.signs)
          .thenComparingLong(FindingRecord::since)
          .thenComparing(each -> each.prefix.address())
          .thenComparing(FindingRecord::kind);

  /** The finding's host if it has one, and otherwise its prefix. */
  Network subject() {
    return host == null ? prefix : host;
  }

  String subjectText() {
    return owner.label(host == null ? prefix.text() : Network.format(host.address()));
  }

  FindingRecord with(long newSince, long newLastSign, boolean isNowOpen, String itsIncident) {
    return new FindingRecord(
        id,
        kind,
        prefix,
        host,
        owner,
        blame,
        newSince,
        newLastSign,
        isNowOpen,
        signs,
        figure,
        summary,
        advice,
        evidence,
        examples,
        itsIncident);
  }

  FindingRecord in(String itsIncident) {
    return with(since, lastSign, isOpen, itsIncident);
  }

  Document describe() {
    Document.Builder row =
        Document.builder()
            .with("id", id)
            .with("kind", kind)
            .with("prefix", prefix.text())
            .with("host", host == null ? null : Network.format(host.address()));
    return owner
        .describe(row)
        .with("blame", blame.key())
        .with("since", Times.text(since))
        .with("until", isOpen ? null : Times.text(lastSign))
        .with("summary", summary)
        .with("advice", advice)
        .with("evidence", evidence)
        .with("examples", examples)
        .with("incident", incident)
        .build()
        .withText(this::text);
  }

  private String text() {
    String example =
        examples.isEmpty()
            ? ""
            : "  In Wireshark: " + examples.get(0).fields().get("filter") + "\n";
    return "%s at %s, %s (%s)\n  %s.\n  %s\n%s"
        .formatted(
            kind,
            subjectText(),
            Phrases.span(since, lastSign, isOpen),
            blame.key(),
            summary,
            advice,
            example);
  }
}
