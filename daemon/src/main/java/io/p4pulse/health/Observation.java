package io.p4pulse.health;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Times;

/**
 * A problem at one host that happened, but that is in no finding.
 *
 * @param shift see {@link SteadyClock#shift}
 */
record Observation(FindingKind kind, Host host, Owner owner, Signs signs, long shift) {
  Document describe() {
    String summary = kind.wording.sentence(signs, owner.label(host.text()));
    String since = Times.text(signs.first - shift);
    return owner
        .describe(Document.builder().with("kind", kind.key()).with("host", host.text()))
        .with("blame", signs.blame().key())
        .with("count", signs.count)
        .with("since", since)
        .with("until", Times.text(signs.last - shift))
        .with("summary", summary)
        .build()
        .withText(
            () -> "  %s UTC, %s: %s.\n".formatted(Times.toTheSecond(since), kind.key(), summary));
  }
}
