package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

/**
 * Measures how much the capture itself has dropped. If a receiver acknowledges data that the tap
 * has not seen, that data arrived, so the network did not lose it. This also notes connections
 * whose other direction does not pass the tap at all.
 */
final class CaptureLossAnalyzer implements Analyzer {
  private final ShardTotals totals;

  CaptureLossAnalyzer(ShardContext context) {
    totals = context.totals;
  }

  @Override
  public void analyze(TrackedSegment segment) {
    Endpoint sender = segment.sender;
    Endpoint peer = segment.receiver;
    if (sender.wasAcknowledgedAhead && segment.novelty == TrackedSegment.Novelty.NEW) {
      // An ACK may come before its data, if the two directions are a little out of step in the
      // capture.
      totals.acksOfUnseenData += after(segment.packet.end(), sender.acknowledged) ? 1 : 0;
      sender.wasAcknowledgedAhead = false;
    }
    if (!segment.advancesAck) {
      return;
    }
    if (peer.wasSeen) {
      totals.acksOfNewData++;
      segment.connection.hasCaptureDrops |= segment.acknowledgesUnseenData;
      boolean isAhead = after(peer.acknowledged, peer.nextSequence);
      totals.acksOfUnseenData +=
          segment.acknowledgesUnseenData && (!isAhead || peer.wasAcknowledgedAhead) ? 1 : 0;
      peer.wasAcknowledgedAhead = segment.acknowledgesUnseenData && isAhead;
    } else if (sender.packets > 1) {
      segment.recorder().onAckOfUnseenPeer();
    }
  }
}
