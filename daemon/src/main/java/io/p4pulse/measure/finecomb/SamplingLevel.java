package io.p4pulse.measure.finecomb;

import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;

/**
 * The sampling level of the links that start at a switch, or of those that end there. A switch
 * samples all these links with one probability, and the two ends of a link must agree. The highest
 * level that any link needs therefore spreads to all links that are connected to it.
 */
final class SamplingLevel {
  static final int MAX_LEVEL = 24;

  // A demand that no link needs any more keeps being echoed between the agents, until it has
  // traveled this many hops.
  private static final int MAX_HOPS = 8;
  private static final int INTERVALS_REMEMBERED = 20;
  private static final Comparator<Senders.Demand> STRENGTH =
      Comparator.comparingInt(Senders.Demand::level).thenComparingInt(demand -> -demand.hops());

  private record ReceivedDemand(Senders.Demand demand, long nanos) {}

  private final Map<String, ReceivedDemand> byLink = new HashMap<>();
  private final long memoryNanos;

  SamplingLevel(Duration interval) {
    memoryNanos = INTERVALS_REMEMBERED * interval.toNanos();
  }

  void onDemand(String link, Senders.Demand demand, long nanos) {
    boolean isEcho = demand.hops() >= MAX_HOPS;
    byLink.put(
        link,
        new ReceivedDemand(
            isEcho ? Senders.Demand.NONE : new Senders.Demand(demand.level(), demand.hops() + 1),
            nanos));
  }

  /**
   * Returns the highest of this switch's own level, if it has one, and the levels that the other
   * ends have requested.
   */
  Optional<Senders.Demand> settle(OptionalInt ownLevel, long nanos) {
    byLink.values().removeIf(received -> nanos - received.nanos() > memoryNanos);
    return Stream.concat(
            ownLevel.stream().mapToObj(level -> new Senders.Demand(level, 0)),
            byLink.values().stream().map(ReceivedDemand::demand))
        .max(STRENGTH);
  }
}
