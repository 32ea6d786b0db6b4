package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Document;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A link that starts here. It keeps its latest intervals for the receiver's agent to fetch. */
final class SentLink {
  private static final int KEPT_INTERVALS = 6;

  private final Link link;
  private final Map<String, String> parameters;
  // Written by the agent's thread, and read by any.
  private volatile List<Interval> kept = List.of();
  private volatile boolean wasAsked;
  private long intervals;

  SentLink(Link link, Map<String, String> parameters) {
    this.link = link;
    this.parameters = parameters;
  }

  Map<String, String> parameters() {
    return parameters;
  }

  void onClosed(Interval interval) {
    if (interval.label() != 0) {
      intervals++;
      List<Interval> older = kept;
      kept = Stream.concat(Stream.of(interval), older.stream()).limit(KEPT_INTERVALS).toList();
    }
  }

  Senders.Reply answer(long label) {
    wasAsked = true;
    List<Interval> newestFirst = kept;
    for (Interval interval : newestFirst) {
      if (interval.label() == label) {
        return new Senders.Reply(interval.buckets(), false);
      }
    }
    return new Senders.Reply(
        null,
        !newestFirst.isEmpty()
            && (Interval.generationOf(newestFirst.get(0).label()) != Interval.generationOf(label)
                || Interval.distance(label, newestFirst.get(0).label()) > 0));
  }

  Document describe() {
    return Document.EMPTY
        .with("name", link.name())
        .with("role", "sender")
        .with("intervals", intervals)
        .with("asked_by_receiver", wasAsked);
  }
}
