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

  /** That of its SYN, or else that of its first packet that the tap has seen. */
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
  long retransmissions;

  /** The bytes of data that it has sent, without retransmissions. */
  long bytes;

  /** When it last sent new data. */
  long lastDataTime;

  long lastPacketTime;

  /** When more of its data was last acknowledged, or the window of its peer last opened. */
  long lastProgressTime;

  /** The TCP timestamp and the IP id of its latest new segment. */
  int latestTimestamp;

  int latestIpId;

  /** From its SYN; 0 if it is unknown. */
  int maxSegmentSize;

  /**
   * The size of its largest segment, up to {@link #fullSize} of its peer, and where the first of
   * that size ended.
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

  /** Whether it has sent data that neither the tap nor its peer has seen. */
  boolean hasMissingData;

  boolean isStalled;

  /**
   * The duplicate ACKs that it has had since the last progress, and when its peer first reported a
   * hole, or 0.
   */
  int duplicateAcks;

  long holeReportedAt;

  /** Whether its peer has acknowledged data that has not passed the tap yet. */
  boolean wasAcknowledgedAhead;

  /**
   * The state of the PathAnalyzer: when {@link #legToPeer} was last measured, and the last second
   * in which its peer got a sample as a host.
   */
  long legTime;

  long hostLegSecond;

  /** The state of the QueueAnalyzer: the least and the latest sample of {@link #legToPeer}. */
  long leastLeg;

  long previousLeg;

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
    leastLeg = 0;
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

  /** A segment towards this end is full-size if it has at least so many bytes. */
  int fullSize() {
    return maxSegmentSize == 0 ? USUAL_FULL_SIZE : maxSegmentSize - MAX_OPTIONS_LENGTH;
  }

  /** The bytes that it has sent and that have not been acknowledged. */
  int unacknowledged() {
    return Math.max(0, nextSequence - acknowledged);
  }

  boolean awaitsAckOf(int sequence) {
    return !flight.isEmpty()
        && !after(flight.firstStart(), sequence)
        && after(nextSequence, sequence);
  }

  /** Notes that what it has sent so far may be retransmitted without having been lost. */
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
