package io.p4pulse.exact;

import io.p4pulse.health.LegEstimator;
import org.jspecify.annotations.Nullable;

/** One end of a TCP connection: what it has sent, and what the other end has acknowledged of it. */
final class Endpoint {
  /** Its segments that have not been acknowledged. */
  final Flight flight = new Flight();

  /** The round trip from the tap to the other end, as this end's segments measure it. */
  final LegEstimator legToPeer = new LegEstimator();

  /** Whether the SYN-ACK has measured that leg, and the recorder has not yet been told. */
  boolean hasUnreportedLeg;

  boolean isLocal;
  boolean isClient;
  boolean wasSeen;
  boolean hasSentSyn;
  boolean hasSentOtherThanSyn;
  boolean hasSentFin;
  boolean awaitsSynAck;

  /** Whether the other end has sent an ACK. */
  boolean wasAcknowledged;

  /** The VLANs and tunnel ids of its first packet; see {@link Packet#virtualNetwork}. */
  int virtualNetwork;

  int initialSequence;

  /** The sequence number after the highest that it has sent. */
  int nextSequence;

  /** The highest ACK number from the other end, and the time of the latest ACK. */
  int acknowledged;

  long lastAckTime;

  /** The ACK of a segment sent before this time may have waited for a later segment. */
  long untimedBefore;

  /** Whether its latest segment was far ahead of the one before, which ended at this number. */
  boolean hasJumped;

  int sequenceBeforeJump;

  /** How often its sequence numbers have started afresh, so that earlier ones say nothing. */
  int sequenceRestarts;

  long packets;
  long packetsWithData;

  // What tells its duplicates from its retransmissions; see DuplicateFilter.
  int lastIpIdAndTimestamp;
  boolean variesIpIdOrTimestamp;
  boolean hadCertainDuplicate;
  int identicalPackets;

  // The analyzers that have state for nearly every connection keep it here, where it costs least.
  // The state of the HandshakeAnalyzer, for a local end that has opened the connection.
  long latestSynTime;
  boolean hasTimedSyn;
  boolean hasOpenConnection;

  // The state of the RttAnalyzer: the latest sample, how often that has been counted (0 once it is
  // too
  // old to stand in), and the ACKs since then.
  long latestRtt;
  int usesOfLatestRtt;
  int acksWithoutSample;

  // The state of the OrderAnalyzer: what the next segment is compared with, and for which
  // definition and
  // which run of sequence numbers that holds.
  int orderReference;
  int orderDefinition;
  int orderRestarts;

  // What the TrafficAnalyzer and the OrderAnalyzer have yet to report.
  int unreportedPackets;
  int unreportedSegments;
  int unreportedComparisons;

  /** Whether it has sent a packet since the analyzers last reported their sums. */
  boolean isActive;

  /** The other analyzers' own state; see {@link PerEndpoint}. */
  @Nullable Object @Nullable [] analyzerStates;

  /** Resets every field, so that another connection can use this object. */
  void clear() {
    flight.clear();
    legToPeer.clear();
    hasUnreportedLeg = false;
    isLocal = false;
    isClient = false;
    wasSeen = false;
    hasSentSyn = false;
    hasSentOtherThanSyn = false;
    hasSentFin = false;
    awaitsSynAck = false;
    wasAcknowledged = false;
    virtualNetwork = 0;
    initialSequence = 0;
    nextSequence = 0;
    acknowledged = 0;
    lastAckTime = 0;
    untimedBefore = 0;
    hasJumped = false;
    sequenceBeforeJump = 0;
    sequenceRestarts = 0;
    packets = 0;
    packetsWithData = 0;
    lastIpIdAndTimestamp = 0;
    variesIpIdOrTimestamp = false;
    hadCertainDuplicate = false;
    identicalPackets = 0;
    latestSynTime = 0;
    hasTimedSyn = false;
    hasOpenConnection = false;
    latestRtt = 0;
    usesOfLatestRtt = 0;
    acksWithoutSample = 0;
    orderReference = 0;
    orderDefinition = 0;
    orderRestarts = 0;
    unreportedPackets = 0;
    unreportedSegments = 0;
    unreportedComparisons = 0;
    isActive = false;
    if (analyzerStates != null) {
      analyzerStates = null;
    }
  }

  /** See {@link CacheWarmer}. */
  long touch() {
    return virtualNetwork + latestRtt + orderReference + (analyzerStates == null ? 0 : 1);
  }

  long touchParts() {
    return flight.queued() + legToPeer.leg();
  }

  /** How far a number lies outside what is in flight; 0 if within, and -1 if nothing is known. */
  long distanceTo(int number) {
    if (!wasSeen && !wasAcknowledged) {
      return -1;
    }
    int fromAcknowledged = number - acknowledged;
    int fromNext = number - nextSequence;
    long nearest = Math.min(Math.abs((long) fromAcknowledged), Math.abs((long) fromNext));
    return (fromAcknowledged < 0) != (fromNext < 0) && nearest < 1 << 30 ? 0 : nearest;
  }
}
