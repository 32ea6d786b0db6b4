package io.p4pulse.exact;

/**
 * Finds segments that passed the tap in order, but reached the receiver out of order. The receiver
 * reports a hole, and then acknowledges the missing data sooner than any retransmission could have
 * arrived.
 */
final class ReorderingAnalyzer implements Analyzer {
  /** The number of duplicate ACKs that triggers a fast retransmit. */
  static final int FAST_RETRANSMIT = 3;

  @Override
  public void analyze(TrackedSegment ack) {
    if (!ack.hasValidAck) {
      return;
    }
    Endpoint peer = ack.receiver;
    Packet packet = ack.packet;
    if (ack.advancesAck) {
      if (peer.holeReportedAt != 0 && fillsHoleWithOriginal(ack)) {
        ack.recorder().onReorderingTowardsSource(ack.senderHost());
      }
      peer.duplicateAcks = 0;
      peer.holeReportedAt = 0;
    } else if (!ack.isDuplicateAck) {
      return;
    } else if (isCausedByLaterSegment(ack)) {
      peer.duplicateAcks++;
    }
    if (peer.holeReportedAt == 0
        && (packet.reportsHole()
            || (peer.duplicateAcks >= FAST_RETRANSMIT && packet.sackBlocks == 0))) {
      peer.holeReportedAt = packet.time;
    }
  }

  // Hosts also repeat an ACK to update their window, or while they send data themselves.
  private static boolean isCausedByLaterSegment(TrackedSegment ack) {
    Packet packet = ack.packet;
    return ack.isPureAck()
        && (packet.reportsHole()
            || (packet.window != 0
                && packet.window == ack.sender.window
                && ack.sender.flight.isEmpty()
                && ack.receiver.flight.size() > ack.receiver.duplicateAcks + 1));
  }

  // The time matters because the tap may have missed a retransmission.
  private static boolean fillsHoleWithOriginal(TrackedSegment ack) {
    long rtt = ack.sender.legToPeer.leg() + ack.receiver.legToPeer.leg();
    return ack.acknowledgesOriginal
        && !ack.acknowledgesUnseenData
        && 4 * (ack.packet.time - ack.receiver.holeReportedAt) < 3 * rtt;
  }
}
