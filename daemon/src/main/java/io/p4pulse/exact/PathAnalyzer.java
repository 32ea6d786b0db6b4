package io.p4pulse.exact;

import io.p4pulse.health.LegEstimator.AckKind;
import io.p4pulse.health.LegSample;
import io.p4pulse.packet.Headers;

/** Measures the two legs of a connection's path: the round trips from the tap to each end. */
final class PathAnalyzer implements Analyzer {
  @Override
  public void analyze(TrackedSegment segment) {
    if (!segment.packet.hasAny(Headers.ACK) || segment.isReset()) {
      return;
    }
    Endpoint sender = segment.sender;
    Endpoint receiver = segment.receiver;
    long legToSender = measure(segment);
    if (segment.packet.hasAny(Headers.SYN)) {
      // The leg to the server is reported later, together with the leg to the client.
      receiver.hasUnreportedLeg |= legToSender != 0;
    } else if (legToSender != 0 || sender.hasUnreportedLeg) {
      segment
          .recorder()
          .onLegs(
              1,
              new LegSample(
                  legToSender != 0 ? legToSender : receiver.legToPeer.leg(),
                  legToSender != 0,
                  sender.legToPeer.leg(),
                  sender.hasUnreportedLeg));
      sender.hasUnreportedLeg = false;
    }
  }

  // Returns 0 if the ACK says nothing about the leg.
  private static long measure(TrackedSegment ack) {
    return ack.isKeepAlive || ack.ackDelay < 0 || ack.ackDelay > DelayHistogram.LONGEST_RTT
        ? 0
        : ack.receiver.legToPeer.judge(Math.max(1, ack.ackDelay), kindOf(ack));
  }

  private static AckKind kindOf(TrackedSegment ack) {
    if (ack.receiver.hasSentSyn && ack.packet.acknowledgement == ack.receiver.initialSequence + 1) {
      return AckKind.HANDSHAKE;
    }
    if (ack.isAckPiggybacked()) {
      return AckKind.PIGGYBACKED;
    }
    return ack.isAckPrompt ? AckKind.PROMPT : AckKind.LONE_SEGMENT;
  }
}
