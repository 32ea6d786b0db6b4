package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.exact.TrackedSegment.Novelty;
import io.p4pulse.health.Blame;
import io.p4pulse.health.MtuRule;
import io.p4pulse.health.StallRule;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.packet.Headers;
import org.jspecify.annotations.Nullable;

/**
 * Finds senders that retransmit with backoff and make no progress. Either their data does not reach
 * the receiver, or the receiver's ACKs do not reach them. If only full-size segments fail, the
 * cause is the MTU of the path.
 */
final class StallAnalyzer implements Analyzer {
  static final long MIN_STALL = 3 * SteadyClock.SECOND;

  /** No link has an MTU so small that a segment shorter than this would not fit. */
  static final int MIN_LARGE_SEGMENT = 1000;

  /** The retransmissions of one sender since its last progress. */
  private static final class Backoff {
    int timeouts;
    long since;
    long latest;
    boolean isOfAcknowledgedData;
    boolean hasSmallSegmentPassed;
    @Nullable Occurrence stall;
  }

  private final ShardContext context;
  private final PerEndpoint<Backoff> backoffs;

  StallAnalyzer(ShardContext context) {
    this.context = context;
    backoffs = context.perEndpoint(Backoff::new);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    Packet packet = segment.packet;
    if (segment.advancesAck || segment.isReset()) {
      endBackoff(segment, segment.receiver);
    }
    if (segment.hasValidAck && packet.reportsHole()) {
      backoffs.of(segment.receiver).hasSmallSegmentPassed =
          packet.sackEdges[1] - packet.sackEdges[0] < MIN_LARGE_SEGMENT;
    }
    if (segment.isReset() || (segment.hasNewData() && showsProgress(segment))) {
      endBackoff(segment, segment.sender);
    } else if (segment.isOld() && segment.novelty != Novelty.LATE && canIndicateStall(segment)) {
      onRetransmission(segment, backoffs.of(segment.sender));
    }
  }

  private boolean showsProgress(TrackedSegment newData) {
    Backoff backoff = backoffs.ifPresent(newData.sender);
    return backoff != null && (backoff.isOfAcknowledgedData || !newData.receiver.wasSeen);
  }

  // It is ordinary that a host has left by the time its peer closes the connection.
  private static boolean canIndicateStall(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    boolean isClosing =
        (sender.hasSentFin || segment.receiver.hasSentFin)
            && sender.nextSequence - packet.sequence <= Endpoint.MAX_CLOSING_BYTES;
    return packet.payloadLength > 1
        && !packet.hasAny(Headers.SYN)
        && !isClosing
        && !segment.receiver.isWindowClosed
        && !segment.connection.wasReset;
  }

  private void onRetransmission(TrackedSegment segment, Backoff backoff) {
    Endpoint sender = segment.sender;
    long now = segment.packet.time;
    if (backoff.timeouts == 0) {
      backoff.isOfAcknowledgedData = segment.novelty == Novelty.ACKNOWLEDGED;
      backoff.since =
          Math.max(
              sender.lastProgressTime,
              backoff.isOfAcknowledgedData ? sender.lastDataTime : segment.previousSendTime);
    } else if (now - backoff.latest < DuplicateFilter.MIN_RETRANSMISSION_TIMEOUT) {
      return;
    }
    backoff.timeouts++;
    backoff.latest = now;
    // Of the retransmissions during an outage on the sender's side, the tap sees only the last.
    boolean isCertain =
        backoff.timeouts > 1
            || (backoff.isOfAcknowledgedData
                && now - segment.receiver.lastPacketTime > SteadyClock.SECOND
                && segment.packet.hasTimestamps
                && after(segment.packet.timestamp, sender.latestTimestamp));
    if (backoff.stall != null) {
      backoff.stall.reportOngoing(now);
    } else if (isCertain && now - backoff.since >= MIN_STALL) {
      begin(segment, backoff);
    }
  }

  private void begin(TrackedSegment segment, Backoff backoff) {
    Endpoint sender = segment.sender;
    boolean isMtu = !backoff.isOfAcknowledgedData && failsForItsSize(segment, backoff);
    sender.isStalled = true;
    sender.excuseDataSoFar();
    backoff.stall =
        new Occurrence(
                context,
                segment.connection,
                backoff.isOfAcknowledgedData ? sender : segment.receiver,
                isMtu ? MtuRule.KIND : StallRule.KIND,
                Blame.NETWORK,
                backoff.since)
            .begin(segment.packet.time, isMtu ? segment.packet.payloadLength : 0);
  }

  // The sender may already have fallen back to small segments, so the size is that of its largest.
  private static boolean failsForItsSize(TrackedSegment segment, Backoff backoff) {
    Endpoint sender = segment.sender;
    Endpoint receiver = segment.receiver;
    boolean isFirstLargeSegment =
        sender.hasSentSyn
            && receiver.wasSeen
            && sender.awaitsAckOf(sender.endOfLargestSegment - 1)
            && sender.endOfLargestSegment - sender.acknowledged <= sender.largestSegment;
    boolean isReceiverAlive =
        receiver.lastPacketTime - backoff.since > SteadyClock.SECOND && receiver.wasSeen;
    return sender.largestSegment >= MIN_LARGE_SEGMENT
        && (isFirstLargeSegment
            || (segment.packet.payloadLength >= sender.largestSegment
                && (backoff.hasSmallSegmentPassed
                    || (isReceiverAlive && receiver.retransmissions == 0))));
  }

  private void endBackoff(TrackedSegment segment, Endpoint sender) {
    Backoff backoff = backoffs.ifPresent(sender);
    if (backoff == null) {
      return;
    }
    if (backoff.stall != null) {
      backoff.stall.end(segment.packet.time);
      backoff.stall = null;
      sender.isStalled = false;
    }
    backoff.timeouts = 0;
    backoff.hasSmallSegmentPassed = false;
  }
}
