package io.p4pulse.health;

/**
 * An event that cannot be judged from its own connection, because it needs what is known of its
 * prefixes or of other connections. The monitor takes these in the order of their times.
 */
sealed interface MonitorEvent {
  long time();

  /** The summaries of a packet's two prefixes, and the counts of its connection. */
  record Ends(Summary source, Summary destination, ConnectionCounts connection) {}

  /** A sample of a leg, from a connection whose other leg is unknown. */
  record OneLeg(long time, Ends ends, long weight, LegSample sample) implements MonitorEvent {}

  /** A segment that filled a hole, in a connection whose RTT is known only in part. */
  record LateSegment(long time, Ends ends, long weight, long lateness, long knownLegs)
      implements MonitorEvent {}

  /** A first SYN or a DNS query. Its answer has the same key. */
  record Request(long time, Summary destination, long weight, long key, boolean isDns)
      implements MonitorEvent {}

  record Answer(long time, long key, boolean isDns) implements MonitorEvent {}

  /** The first sign that the tap sees both directions. */
  record BothDirectionsSeen(long time) implements MonitorEvent {}
}
