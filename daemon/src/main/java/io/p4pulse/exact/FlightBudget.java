package io.p4pulse.exact;

import io.p4pulse.health.SteadyClock;
import java.util.List;
import java.util.function.Consumer;

/**
 * Bounds the number of segments in flight in one shard. Old segments are merged into one, which
 * gives no RTT sample but still reveals a retransmission.
 */
final class FlightBudget {
  private static final int BYTES_PER_SEGMENT = 192;
  private static final int SEGMENTS_PER_CONNECTION = 6;
  private static final int MAX_SEGMENTS = 1 << 23;
  private static final int MAX_PER_FLIGHT = 1 << 17;
  private static final long STALE_WITHOUT_ACKS = 10 * SteadyClock.SECOND;

  private final List<Connection> connections;
  private final ShardTotals totals;
  private final long limit;
  private final int limitPerFlight;
  private long additionsUntilCount;

  FlightBudget(FlowTable<Connection> table, long bytes, ShardTotals totals) {
    connections = table.all();
    this.totals = totals;
    limit =
        Math.max(
            Math.min(MAX_SEGMENTS, bytes / BYTES_PER_SEGMENT),
            (long) SEGMENTS_PER_CONNECTION * table.limit());
    limitPerFlight = (int) Math.min(MAX_PER_FLIGHT, Long.highestOneBit(limit));
    additionsUntilCount = limit;
  }

  /** Call this after each packet that may have added a segment to this endpoint's flight. */
  void enforce(Endpoint sender, long now) {
    int size = sender.flight.size();
    // Checking at powers of two keeps a flight within twice the size that it needs.
    if (size > 2 && Integer.bitCount(size - 1) == 1) {
      mergeStale(sender, now);
    }
    if (sender.flight.size() > limitPerFlight) {
      shorten(sender, limitPerFlight / 2);
    }
    if (--additionsUntilCount <= 0) {
      shortenAll(now);
    }
  }

  private void shortenAll(long now) {
    forEachEndpoint(endpoint -> mergeStale(endpoint, now));
    for (int size = limitPerFlight; size >= 2 && count() > limit - limit / 4; size /= 2) {
      int longest = size;
      forEachEndpoint(endpoint -> shorten(endpoint, longest));
    }
    additionsUntilCount = limit - count();
  }

  private long count() {
    long count = 0;
    for (Connection connection : connections) {
      count += connection.lower.flight.size() + connection.upper.flight.size();
    }
    return count;
  }

  private void forEachEndpoint(Consumer<Endpoint> action) {
    for (Connection connection : connections) {
      action.accept(connection.lower);
      action.accept(connection.upper);
    }
  }

  private static void mergeStale(Endpoint endpoint, long now) {
    long maxAge = endpoint.wasAcknowledged ? DelayHistogram.LONGEST_RTT : STALE_WITHOUT_ACKS;
    endpoint.flight.mergeOldest(endpoint.flight.countSentBefore(now - maxAge));
  }

  private void shorten(Endpoint endpoint, int size) {
    int excess = endpoint.flight.size() - size;
    if (excess > 0) {
      totals.untimedSegments += endpoint.wasAcknowledged ? excess : 0;
      endpoint.flight.mergeOldest(excess + 1);
    }
  }
}
