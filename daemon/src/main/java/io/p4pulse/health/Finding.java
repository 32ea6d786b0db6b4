package io.p4pulse.health;

import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Times;
import java.util.Comparator;
import java.util.Locale;

/**
 * One trouble of one prefix. Times are in nanoseconds.
 *
 * @param shift by which its times are ahead of the real clock, after that has stepped
 */
record Finding(
    Kind kind,
    Network prefix,
    long since,
    long until,
    long shift,
    boolean isOpen,
    long signs,
    String summary) {
  /** Those that last come first, and then those with the most evidence. */
  static final Comparator<Finding> ORDER =
      Comparator.comparing((Finding each) -> !each.isOpen)
          .thenComparingLong(each -> -each.signs)
          .thenComparingLong(Finding::since)
          .thenComparing(each -> each.prefix.address())
          .thenComparing(Finding::kind);

  enum Kind {
    DELAY_RISE,
    LOSS,
    REORDERING,
    UNANSWERED;

    String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  Document describe() {
    return Document.builder()
        .with("kind", kind.key())
        .with("prefix", prefix.text())
        .with("since", Times.text(since - shift))
        .with("until", isOpen ? null : Times.text(until - shift))
        .with("summary", summary)
        .build();
  }
}
