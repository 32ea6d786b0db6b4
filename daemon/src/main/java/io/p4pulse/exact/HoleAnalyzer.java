package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.health.Blame;
import io.p4pulse.health.MtuRule;
import io.p4pulse.health.StallRule;
import io.p4pulse.health.SteadyClock;
import org.jspecify.annotations.Nullable;

/**
 * Finds holes that stay open. The tap and the receiver both know that data is missing, and no
 * retransmission arrives. If only small packets get through, the cause is the MTU of the path.
 */
final class HoleAnalyzer implements Analyzer.Timed {
  // After this long, the two ends may have given up without sending a FIN or an RST.
  private static final long MAX_WATCH = 30 * SteadyClock.SECOND;

  // A packet that follows one of its peer this soon may be the answer to it.
  private static final long MAX_ANSWER_DELAY = SteadyClock.SECOND;

  private static final int MAX_HOLE = 1 << 22;

  /** The data that is missing from one sender. */
  private static final class Hole {
    int end;
    long since;

    // Until the receiver's ACKs confirm the hole, the data may be missing only from the capture.
    boolean isConfirmed;
    boolean hasLargeSegmentPassed;
    boolean hasSmallPacketPassedLater;
    @Nullable Occurrence stall;
  }

  private final ShardContext context;
  private final PerEndpoint<Hole> holes;

  HoleAnalyzer(ShardContext context) {
    this.context = context;
    holes = context.perEndpoint(Hole::new);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    if (segment.receiver.hasMissingData) {
      onPacketOfReceiver(segment, holes.of(segment.receiver));
    }
    if (segment.revealsHole && segment.sender.wasAcknowledged && segment.receiver.wasSeen) {
      onHole(segment, holes.of(segment.sender));
    }
    if (segment.sender.hasMissingData) {
      onPacketOfSender(segment, holes.of(segment.sender));
    }
  }

  @Override
  public void onTimer(Connection connection, long now, boolean isEnd) {
    check(connection, connection.lower, now);
    check(connection, connection.upper, now);
  }

  private void onHole(TrackedSegment segment, Hole hole) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    int size = packet.sequence - sender.acknowledged;
    if (size <= 1 || size > MAX_HOLE) {
      return;
    }
    if (!sender.hasMissingData) {
      sender.hasMissingData = true;
      restart(hole, packet.time);
    }
    hole.end = packet.sequence;
    // A pure ACK causes no duplicate ACK, but the receiver has just sent an ACK that stops at the
    // hole.
    if (segment.isPureAck()
        && segment.advancesAck
        && !segment.connection.hasCaptureDrops
        && packet.time - sender.lastAckTime < MAX_ANSWER_DELAY) {
      hole.isConfirmed = true;
      hole.hasSmallPacketPassedLater |= packet.time - sender.lastDataTime > SteadyClock.SECOND;
    }
    context.watchlist.add(segment.connection);
  }

  private void onPacketOfSender(TrackedSegment segment, Hole hole) {
    if (segment.isReset()) {
      endStall(segment.sender, hole, segment.packet.time);
      segment.sender.hasMissingData = false;
    } else if (segment.packet.payloadLength >= StallAnalyzer.MIN_LARGE_SEGMENT) {
      hole.hasLargeSegmentPassed = true;
    } else {
      hole.hasSmallPacketPassedLater |= segment.packet.time - hole.since > SteadyClock.SECOND;
    }
  }

  private void onPacketOfReceiver(TrackedSegment segment, Hole hole) {
    Endpoint sender = segment.receiver;
    if (segment.advancesAck || segment.isReset()) {
      endStall(sender, hole, segment.packet.time);
      restart(hole, segment.packet.time);
      sender.hasMissingData = !segment.isReset() && after(hole.end, sender.acknowledged);
      hole.isConfirmed = segment.packet.reportsHole();
      context.watchlist.add(segment.connection);
    } else if (segment.hasValidAck && segment.isDuplicateAck) {
      hole.isConfirmed |= segment.packet.reportsHole() || !segment.connection.hasCaptureDrops;
    }
  }

  private void check(Connection connection, Endpoint sender, long now) {
    if (!sender.hasMissingData) {
      return;
    }
    Hole hole = holes.of(sender);
    int missing =
        (sender.flight.isEmpty() ? hole.end : sender.flight.firstStart()) - sender.acknowledged;
    if (now - hole.since > MAX_WATCH
        || missing <= (sender.hasSentFin ? Endpoint.MAX_CLOSING_BYTES : 1)) {
      return;
    }
    context.watchlist.add(connection);
    if (hole.stall != null) {
      hole.stall.reportOngoing(now);
    } else if (hole.isConfirmed
        && now - hole.since >= StallAnalyzer.MIN_STALL
        && !connection.peerOf(sender).isWindowClosed) {
      boolean isMtu =
          missing >= StallAnalyzer.MIN_LARGE_SEGMENT
              && !hole.hasLargeSegmentPassed
              && (hole.hasSmallPacketPassedLater
                  || sender.largestSegment
                      < Math.min(missing, connection.peerOf(sender).fullSize()));
      sender.isStalled = true;
      sender.excuseDataSoFar();
      hole.stall =
          new Occurrence(
                  context,
                  connection,
                  sender,
                  isMtu ? MtuRule.KIND : StallRule.KIND,
                  Blame.NETWORK,
                  hole.since)
              .begin(now, 0);
    }
  }

  private static void restart(Hole hole, long now) {
    hole.since = now;
    hole.isConfirmed = false;
    hole.hasLargeSegmentPassed = false;
    hole.hasSmallPacketPassedLater = false;
  }

  private static void endStall(Endpoint sender, Hole hole, long now) {
    if (hole.stall != null) {
      hole.stall.end(now);
      hole.stall = null;
      sender.isStalled = false;
    }
  }
}
