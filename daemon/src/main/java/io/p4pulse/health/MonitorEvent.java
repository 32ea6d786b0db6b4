package io.p4pulse.health;

import org.jspecify.annotations.Nullable;

/**
 * An event that cannot be judged from its own connection, because it needs what is known of its
 * prefixes or of other connections. The monitor takes these in the order of their times.
 */
sealed interface MonitorEvent {
  long time();

  /** The summaries of a packet's two prefixes, and the counts of its connection. */
  record Ends(
      Summary source, Summary destination, ConnectionCounts connection, ConnectionEnds sockets) {}

  /** A sample of a leg, from a connection whose other leg is unknown. */
  record OneLeg(long time, Ends ends, long weight, LegSample sample) implements MonitorEvent {}

  /** A segment that filled a hole, in a connection whose RTT is known only in part. */
  record LateSegment(
      long time, Ends ends, long weight, long lateness, long knownLegs, @Nullable Host sender)
      implements MonitorEvent {}

  /** A first SYN or a DNS query. Its answer has the same key. */
  record Request(
      long time, Summary destination, long weight, long key, boolean isDns, ConnectionEnds ends)
      implements MonitorEvent {
    /**
     * The addresses and ports of the request, or null if the switch does not report them exactly.
     */
    @Nullable ConnectionEnds attempt() {
      return ends.serverPort() == 0 ? null : ends;
    }
  }

  /** A SYN or a DNS query that its client has retransmitted. */
  record Retry(long time, Request request, long firstSent) implements MonitorEvent {}

  /** A reset or an ICMP error in answer to a request. */
  record Refusal(long time, Request request, boolean isByIcmp) implements MonitorEvent {}

  /** A sign of a problem at a host of this prefix. */
  record HostSign(long time, Summary prefix, Sign sign) implements MonitorEvent {}

  /** Requests or connections of a host that did not have this kind of problem. */
  record Successes(long time, Summary prefix, FindingKind kind, Host host, long count)
      implements MonitorEvent {}

  /** A sample of the leg to a host. The other leg is 0 if it is unknown. */
  record HostLeg(
      long time,
      Summary prefix,
      Host host,
      long leg,
      long otherLeg,
      boolean isOfHandshake,
      ConnectionEnds connection)
      implements MonitorEvent {}

  record Answer(long time, long key, boolean isDns) implements MonitorEvent {}

  /** The first sign that the tap sees both directions. */
  record BothDirectionsSeen(long time) implements MonitorEvent {}
}
