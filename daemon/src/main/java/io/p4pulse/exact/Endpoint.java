package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.health.LegEstimator;
import org.jspecify.annotations.Nullable;

/** One end of a TCP connection: what it has sent, and what the other end has acknowledged of it. */
final class Endpoint {
  private static final int USUAL_FULL_SIZE = 1400;
  private static final int MAX_OPTIONS_LENGTH = 40;

  // Closing a connection may take this much data, such as a TLS alert or an HTTP/2 GOAWAY.
  static final int MAX_CLOSING_BYTES = 128;

  /** The segments that this end has sent and that have not been acknowledged. */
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

  /** The VLANs and tunnel ids of this end's first packet; see {@link Packet#virtualNetwork}. */
  int virtualNetwork;

  /** The sequence number of this end's SYN, or else of its first packet that the tap has seen. */
  int initialSequence;

  /** The sequence number after the highest that this end has sent. */
  int nextSequence;

  /** The highest ACK number from the other end, and the time of the latest ACK. */
  int acknowledged;

  long lastAckTime;

  /** The ACK of a segment sent before this time may have waited for a later segment. */
  long untimedBefore;

  /**
   * Whether the latest segment was far ahead of the previous one, which ended at {@link
   * #sequenceBeforeJump}.
   */
  boolean hasJumped;

  int sequenceBeforeJump;

  /**
   * How often the sequence numbers have restarted. Numbers from before a restart cannot be compared
   * with later ones.
   */
  int sequenceRestarts;

  long packets;
  long packetsWithData;
  long retransmissions;

  /** The bytes of data that this end has sent, without retransmissions. */
  long bytes;

  /** When this end last sent new data. */
  long lastDataTime;

  long lastPacketTime;

  /** When more of this end's data was last acknowledged, or the window of its peer last opened. */
  long lastProgressTime;

  /** The TCP timestamp and the IP id of its latest new segment. */
  int latestTimestamp;

  int latestIpId;

  /** The MSS option of this end's SYN, or 0 if it is unknown. */
  int maxSegmentSize;

  /**
   * The size of this end's largest segment, capped at the {@link #fullSize} of its peer, and the
   * sequence number at which the first segment of that size ended.
   */
  int largestSegment;

  int endOfLargestSegment;

  /** The state of the WindowAnalyzer. The window is that of its latest ACK, before scaling. */
  int windowScale;

  boolean isWindowScaleKnown;
  int window;
  boolean isWindowClosed;

  /** Whether retransmissions below {@link #endOfExcusedData} have a known cause other than loss. */
  boolean hasExcusedData;

  int endOfExcusedData;

  /** Whether one of its retransmissions waits for an ACK. */
  boolean isRetransmitting;

  /** Whether this end has sent data that neither the tap nor its peer has seen. */
  boolean hasMissingData;

  boolean isStalled;

  /**
   * The number of duplicate ACKs that this end has received since its last progress, and when its
   * peer first reported a hole, or 0.
   */
  int duplicateAcks;

  long holeReportedAt;

  /** Whether its peer has acknowledged data that has not passed the tap yet. */
  boolean wasAcknowledgedAhead;

  /**
   * The state of the PathAnalyzer: when {@link #legToPeer} was last measured, and the last second
   * in which a sample of it was reported for the peer's own baseline.
   */
  long legTime;

  long hostLegSecond;

  /** The state of the QueueAnalyzer: the minimum and the latest sample of {@link #legToPeer}. */
  long minLeg;

  long previousLeg;

  // The state with which DuplicateFilter distinguishes this end's duplicates from its
  // retransmissions.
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
  // too old to stand in), and the ACKs since then.
  long latestRtt;
  int usesOfLatestRtt;
  int acksWithoutSample;

  // The state of the OrderAnalyzer: what the next segment is compared with, and for which
  // definition and which run of sequence numbers that holds.
  int orderReference;
  int orderDefinition;
  int orderRestarts;

  // What the TrafficAnalyzer and the OrderAnalyzer have yet to report.
  int unreportedPackets;
  int unreportedSegments;
  int unreportedComparisons;

  /** Whether this end has sent a packet since the analyzers last reported their sums. */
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
    retransmissions = 0;
    bytes = 0;
    lastDataTime = 0;
    lastPacketTime = 0;
    lastProgressTime = 0;
    latestTimestamp = 0;
    latestIpId = 0;
    maxSegmentSize = 0;
    largestSegment = 0;
    endOfLargestSegment = 0;
    windowScale = 0;
    isWindowScaleKnown = false;
    window = 0;
    isWindowClosed = false;
    hasExcusedData = false;
    endOfExcusedData = 0;
    isRetransmitting = false;
    hasMissingData = false;
    isStalled = false;
    duplicateAcks = 0;
    holeReportedAt = 0;
    wasAcknowledgedAhead = false;
    legTime = 0;
    hostLegSecond = 0;
    minLeg = 0;
    previousLeg = 0;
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

  /** The minimum number of bytes with which a segment towards this end counts as full-size. */
  int fullSize() {
    return maxSegmentSize == 0 ? USUAL_FULL_SIZE : maxSegmentSize - MAX_OPTIONS_LENGTH;
  }

  /** The bytes that this end has sent and that have not been acknowledged. */
  int unacknowledged() {
    return Math.max(0, nextSequence - acknowledged);
  }

  boolean awaitsAckOf(int sequence) {
    return !flight.isEmpty()
        && !after(flight.firstStart(), sequence)
        && after(nextSequence, sequence);
  }

  /**
   * Notes that the data sent so far may be retransmitted for a known cause, such as a stall or a
   * closed window. Such retransmissions do not count as loss.
   */
  void excuseDataSoFar() {
    hasExcusedData = true;
    endOfExcusedData = nextSequence;
  }

  boolean isExcused(int sequence) {
    hasExcusedData &= after(endOfExcusedData, acknowledged);
    return hasExcusedData && after(endOfExcusedData, sequence);
  }

  /** See {@link CacheWarmer}. */
  long touch() {
    return virtualNetwork
        + lastDataTime
        + legTime
        + latestRtt
        + orderReference
        + (analyzerStates == null ? 0 : 1);
  }

  long touchParts() {
    return flight.queued() + legToPeer.leg();
  }

  /**
   * How far a sequence number lies outside the data in flight: 0 if it lies within, and -1 if
   * nothing is known about this end.
   */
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
