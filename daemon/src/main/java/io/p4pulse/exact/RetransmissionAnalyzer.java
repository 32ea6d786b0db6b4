package io.p4pulse.exact;

import io.p4pulse.exact.TrackedSegment.Novelty;
import io.p4pulse.health.Recorder;
import io.p4pulse.packet.Headers;

/** Reports segments that are sent again, and those that fill a hole. */
final class RetransmissionAnalyzer implements Analyzer {
  private final ShardTotals totals;

  RetransmissionAnalyzer(ShardContext context) {
    totals = context.totals;
  }

  @Override
  public void analyze(TrackedSegment segment) {
    if (segment.isKeepAlive) {
      totals.repeatedSegments += segment.packet.payloadLength;
    } else if (segment.novelty != Novelty.NEW && segment.novelty != Novelty.NONE) {
      totals.repeatedSegments += segment.endsWithNewData ? 0 : 1;
      report(segment, segment.recorder());
    }
  }

  private static void report(TrackedSegment segment, Recorder recorder) {
    Packet packet = segment.packet;
    if (segment.novelty == Novelty.LATE) {
      recorder.onLateSegment(
          1, segment.lateness, segment.receiver.legToPeer.leg(), segment.sender.legToPeer.leg());
    } else if (segment.novelty == Novelty.REPEATED
        && packet.payloadLength > 1
        && !packet.hasAny(Headers.SYN)) {
      recorder.onRetransmission(1);
    } else {
      recorder.onNeedlessRetransmission(1, packet.payloadLength != 0);
    }
  }
}
