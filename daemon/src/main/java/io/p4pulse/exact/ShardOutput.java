package io.p4pulse.exact;

import io.p4pulse.health.SecondSummaries;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a shard hands to the {@link Aggregator} for one second, or for a part of a busy second. */
final class ShardOutput {
  /** The position of the output that ends its second. */
  static final long END_OF_SECOND = Long.MAX_VALUE;

  private static final int MAX_ITEMS = 1 << 13;

  final List<Connection> endedConnections = new ArrayList<>();
  final List<SlowSample> slowSamples = new ArrayList<>();

  /** For each group with an SLA, its RTT samples within the limit and those over it. */
  final long[] withinLimit;

  final long[] overLimit;

  @Nullable SecondSummaries summaries;
  long second;

  /** The number of the packet after which it was handed over, or {@link #END_OF_SECOND}. */
  long position;

  private final ConnectionPool pool;

  ShardOutput(ConnectionPool pool, int groups) {
    this.pool = pool;
    withinLimit = new long[groups];
    overLimit = new long[groups];
  }

  /**
   * Returns the connections and summaries to the shard for reuse, once the aggregator has read
   * them.
   */
  void release() {
    pool.takeBack(endedConnections);
    if (summaries != null) {
      summaries.release();
    }
  }

  boolean isFull() {
    return endedConnections.size() + slowSamples.size() >= MAX_ITEMS;
  }
}
