package io.p4pulse.exact;

import io.p4pulse.health.Sign;
import io.p4pulse.health.StallRule;
import java.time.Duration;

/**
 * Finds outages on a sender's side in which all its retransmissions were lost, so that the tap has
 * seen only silence. A sender that comes out of a retransmission timeout sends one segment, and two
 * more a round trip later. A sender that had merely paused would send a whole burst at once.
 */
final class RestartAnalyzer implements Analyzer {
  // With a shorter leg, pacing and slow links space segments as far apart as a round trip does.
  private static final long MIN_LEG = Duration.ofMillis(2).toNanos();
  private static final int MIN_EARLIER_SEGMENTS = 10;

  /** What a sender has sent since a long silence. */
  private static final class Restart {
    int segments;
    long silenceStart;
    long silenceEnd;
  }

  private final PerEndpoint<Restart> restarts;

  RestartAnalyzer(ShardContext context) {
    restarts = context.perEndpoint(Restart::new);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    Endpoint sender = segment.sender;
    if (!segment.hasNewData() || sender.packetsWithData <= MIN_EARLIER_SEGMENTS) {
      return;
    }
    long lastActive =
        Math.max(
            Math.max(sender.lastDataTime, sender.lastProgressTime), segment.receiver.lastDataTime);
    if (segment.packet.time - lastActive >= StallAnalyzer.MIN_STALL) {
      Restart restart = restarts.of(sender);
      restart.segments =
          segment.packet.payloadLength >= segment.receiver.fullSize() && !sender.isStalled ? 1 : 0;
      restart.silenceStart = lastActive;
      restart.silenceEnd = segment.packet.time;
      return;
    }
    Restart restart = restarts.ifPresent(sender);
    if (restart != null && restart.segments > 0) {
      follow(segment, restart);
    }
  }

  private void follow(TrackedSegment segment, Restart restart) {
    long leg = segment.receiver.legToPeer.leg();
    long pause = segment.packet.time - segment.sender.lastDataTime;
    if (restart.segments == 1) {
      boolean waitedForAck =
          leg >= MIN_LEG
              && 4 * pause >= 3 * leg
              && segment.sender.lastProgressTime >= restart.silenceEnd;
      restart.segments =
          waitedForAck && pause < 2 * leg + DuplicateFilter.MIN_RETRANSMISSION_TIMEOUT ? 2 : 0;
      return;
    }
    restart.segments = 0;
    if (2 * pause < leg) {
      Sign stall = new Sign(StallRule.KIND, segment.senderHost(), restart.silenceEnd);
      segment.recorder().onSign(stall.since(restart.silenceStart));
    }
  }
}
