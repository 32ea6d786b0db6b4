package io.p4pulse.measure.finecomb;

import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;

/**
 * The level of sampling for one role's links. A switch samples them all alike, and the ends of a
 * link must agree, so the highest level that any link needs spreads over all that are connected to
 * it.
 */
final class SamplingLevel {
  static final int HIGHEST_LEVEL = 24;

  // A demand that nobody holds any more goes round as an echo, until it has come this far.
  private static final int MOST_HOPS = 8;
  private static final int INTERVALS_REMEMBERED = 20;
  private static final Comparator<Senders.Demand> STRENGTH =
      Comparator.comparingInt(Senders.Demand::level).thenComparingInt(demand -> -demand.hops());

  private record Heard(Senders.Demand demand, long nanos) {}

  private final Map<String, Heard> byLink = new HashMap<>();
  private final long memoryNanos;

  SamplingLevel(Duration interval) {
    memoryNanos = INTERVALS_REMEMBERED * interval.toNanos();
  }

  void hear(String link, Senders.Demand demand, long nanos) {
    boolean isEcho = demand.hops() >= MOST_HOPS;
    byLink.put(
        link,
        new Heard(
            isEcho ? Senders.Demand.NONE : new Senders.Demand(demand.level(), demand.hops() + 1),
            nanos));
  }

  /** The strongest of the own need, if there is one, and of what the other ends have said. */
  Optional<Senders.Demand> settle(OptionalInt ownLevel, long nanos) {
    byLink.values().removeIf(heard -> nanos - heard.nanos() > memoryNanos);
    return Stream.concat(
            ownLevel.stream().mapToObj(level -> new Senders.Demand(level, 0)),
            byLink.values().stream().map(Heard::demand))
        .max(STRENGTH);
  }
}
