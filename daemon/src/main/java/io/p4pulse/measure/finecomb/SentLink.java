package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Document;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A link that starts here. It keeps its latest intervals for the receiver's agent to fetch. */
final class SentLink {
  private static final int KEPT_INTERVALS = 6;

  private final Link link;
  private final Map<String, String> parameters;

  private record Shelf(List<Interval> newestFirst, Senders.Demand demand) {}

  // Written by the agent's thread, and read by any.
  private volatile Shelf shelf = new Shelf(List.of(), Senders.Demand.NONE);
  private final AtomicReference<Senders.@Nullable Demand> heard = new AtomicReference<>();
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

  /** Intervals of another level are of no use to a receiver. */
  void setDemand(Senders.Demand demand) {
    Shelf old = shelf;
    shelf =
        new Shelf(old.demand().level() == demand.level() ? old.newestFirst() : List.of(), demand);
  }

  /** What the receiver has said since the last call. */
  Optional<Senders.Demand> takeDemand() {
    return Optional.ofNullable(heard.getAndSet(null));
  }

  void onClosed(Interval interval) {
    if (interval.label() != 0) {
      intervals++;
      Shelf old = shelf;
      shelf =
          new Shelf(
              Stream.concat(Stream.of(interval), old.newestFirst().stream())
                  .limit(KEPT_INTERVALS)
                  .toList(),
              old.demand());
    }
  }

  Senders.Reply answer(Senders.Request request) {
    wasAsked = true;
    heard.set(request.demand());
    long label = request.label();
    Shelf now = shelf;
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
