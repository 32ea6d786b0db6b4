package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Document;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A link that starts at this switch. It keeps its latest intervals for the receiver's agent to
 * fetch.
 */
final class SentLink {
  private static final int KEPT_INTERVALS = 6;

  private final Link link;
  private final Map<String, String> parameters;

  private record Published(List<Interval> newestFirst, Senders.Demand demand) {}

  // The agent's thread writes this field, and any thread may read it.
  private volatile Published published = new Published(List.of(), Senders.Demand.NONE);
  private final AtomicReference<Senders.@Nullable Demand> receiverDemand = new AtomicReference<>();
  private volatile boolean wasAsked;
  private long intervals;

  SentLink(Link link, Map<String, String> parameters) {
    this.link = link;
    this.parameters = parameters;
  }

  String name() {
    return link.name();
  }

  Map<String, String> parameters() {
    return parameters;
  }

  /**
   * Sets the sampling level. Intervals that were sampled at another level are dropped, because a
   * receiver cannot use them.
   */
  void setDemand(Senders.Demand demand) {
    Published old = published;
    published =
        new Published(
            old.demand().level() == demand.level() ? old.newestFirst() : List.of(), demand);
  }

  /** Returns the sampling level that the receiver has requested since the last call, if any. */
  Optional<Senders.Demand> takeDemand() {
    return Optional.ofNullable(receiverDemand.getAndSet(null));
  }

  void onClosed(Interval interval) {
    if (interval.label() != 0) {
      intervals++;
      Published old = published;
      published =
          new Published(
              Stream.concat(Stream.of(interval), old.newestFirst().stream())
                  .limit(KEPT_INTERVALS)
                  .toList(),
              old.demand());
    }
  }

  Senders.Reply answer(Senders.Request request) {
    wasAsked = true;
    receiverDemand.set(request.demand());
    long label = request.label();
    Published now = published;
    List<Interval> newestFirst = now.newestFirst();
    for (Interval interval : newestFirst) {
      if (interval.label() == label) {
        return new Senders.Reply(interval.buckets(), false, now.demand());
      }
    }
    return new Senders.Reply(
        null,
        !newestFirst.isEmpty()
            && (Interval.generationOf(newestFirst.get(0).label()) != Interval.generationOf(label)
                || Interval.distance(label, newestFirst.get(0).label()) > 0),
        now.demand());
  }

  Document describe() {
    return Document.EMPTY
        .with("name", link.name())
        .with("role", "sender")
        .with("intervals", intervals)
        .with("asked_by_receiver", wasAsked);
  }
}
