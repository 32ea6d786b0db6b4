package io.p4pulse.exact;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.fridge.Pair;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;

/** What one shard has counted since the start, apart from its summaries by prefix. */
final class ShardTotals {
  private static final long LONGEST_CONNECTION = Duration.ofDays(7).toNanos();

  final GroupedDelays rtt = new GroupedDelays(DelayHistogram.LONGEST_RTT);
  final GroupedDelays quic = new GroupedDelays(Long.MAX_VALUE);

  long connections;
  long tcpPackets;
  long oneWayPackets;
  long duplicates;
  long repeatedSegments;

  /**
   * The repeated segments that are certainly retransmissions, and not duplicates from a mirror
   * port.
   */
  long provenRetransmissions;

  long malformedOptions;
  long matchedIcmpErrors;
  long unmatchedIcmpErrors;

  /** ACKs of new data in connections that are seen in both directions. */
  long acksOfNewData;

  /** The ACKs of new data that acknowledge data which the tap has not seen. */
  long acksOfUnseenData;

  /** Segments that were merged with others for lack of memory, and so gave no sample. */
  long untimedSegments;

  long quicPackets;
  long unprovenEdges;
  long irregularEdges;

  private final Map<Pair, GroupedDelays> pairs = new EnumMap<>(Pair.class);

  ShardTotals() {
    for (Pair pair : Pair.values()) {
      pairs.put(
          pair,
          new GroupedDelays(
              pair == Pair.FLOW_DURATION ? LONGEST_CONNECTION : DelayHistogram.LONGEST_RTT));
    }
  }

  GroupedDelays of(Pair pair) {
    return requireNonNull(pairs.get(pair));
  }
}
