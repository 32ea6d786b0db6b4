package io.p4pulse.health;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Times;
import java.util.Comparator;

/**
 * One problem of one prefix. Times are in nanoseconds, on the {@link SteadyClock}.
 *
 * @param shift by how much those times are ahead of the real clock, after that has stepped
 */
record Finding(
    FindingKind kind, Network subject, long since, boolean isOpen, Evidence evidence, long shift) {
  /** Open findings come first, and then those with the most evidence. */
  static final Comparator<Finding> ORDER =
      Comparator.comparing((Finding each) -> !each.isOpen)
          .thenComparingLong(each -> -each.evidence.signs())
          .thenComparingLong(Finding::since)
          .thenComparing(each -> each.subject.address())
          .thenComparing(each -> each.kind.key());

  /** It stays the same for the life of the finding, and when a problem returns soon. */
  String id() {
    return Hashing.farmHashFingerprint64()
        .hashString(kind.key() + " " + subject.text() + " " + since, UTF_8)
        .toString();
  }

  long until() {
    return Math.max(since, evidence.lastSign());
  }

  /** Its host if it has one, and otherwise its prefix. */
  String subjectText() {
    Host host = evidence.host();
    return host == null ? subject.text() : host.text();
  }

  Document describe() {
    Host host = evidence.host();
    return Document.builder()
        .with("id", id())
        .with("kind", kind.key())
        .with("prefix", subject.text())
        .with("host", host == null ? null : host.text())
        .with("blame", evidence.blame().key())
        .with("since", Times.text(since - shift))
        .with("until", isOpen ? null : Times.text(until() - shift))
        .with("summary", evidence.sentence(subjectText()))
        .with("advice", evidence.advice(subjectText()))
        .with("evidence", evidence.figures())
        .build()
        .withText(this::text);
  }

  private String text() {
    String start = Times.toTheSecond(Times.text(since - shift));
    String span =
        isOpen
            ? "since " + start
            : "from " + start + " to " + Times.toTheSecond(Times.text(until() - shift));
    String where = subjectText();
    return "%s at %s, %s UTC (%s)\n  %s.\n  %s\n"
        .formatted(
            kind.key(),
            where,
            span,
            evidence.blame().key(),
            evidence.sentence(where),
            evidence.advice(where));
  }
}
