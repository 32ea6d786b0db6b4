package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.packet.Headers;
import java.time.Duration;

/**
 * Times each segment of a local end by its ACK.
 *
 * <p>During loss recovery ACKs give no sample, which would hide the RTT of lossy connections. So
 * the connection's latest sample is counted again for each such ACK, as a stand-in.
 */
final class RttAnalyzer implements Analyzer {
  // A sender would not wait so long in silence, so the tap has missed an earlier ACK.
  private static final long LONGEST_PIGGYBACK_DELAY = Duration.ofSeconds(5).toNanos();
  // In a short connection, the stand-ins of one sample would outweigh all other samples.
  private static final int MIN_SEGMENTS_FOR_STAND_INS = 32;

  private final ShardContext context;
  private final GroupedDelays rtt;
  private final GroupedDelays dataDelays;

  RttAnalyzer(ShardContext context) {
    this.context = context;
    rtt = context.totals.rtt;
    dataDelays = context.totals.of(Pair.TCP_DATA);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    if (segment.hasValidAck && segment.receiver.isLocal) {
      if (segment.ackDelay != TrackedSegment.UNTIMED && !segment.isKeepAlive) {
        onSample(segment, segment.ackDelay);
      } else {
        onAckWithoutSample(segment);
      }
    }
    if (segment.endsWithNewData && segment.sender.isLocal) {
      rtt.requests++;
      dataDelays.requests += segment.hasData() ? 1 : 0;
    }
  }

  private void onSample(TrackedSegment ack, long nanos) {
    if (nanos > LONGEST_PIGGYBACK_DELAY && ack.isAckPiggybacked()) {
      rtt.implausible++;
      return;
    }
    if (rtt.add(nanos, ack.packet)) {
      context.onRttSample(ack.packet, nanos);
      Endpoint timed = ack.receiver;
      timed.latestRtt = nanos;
      timed.usesOfLatestRtt = 1;
      timed.acksWithoutSample = 0;
    }
    if (ack.acknowledgesData) {
      dataDelays.add(nanos, ack.packet);
    }
  }

  // Some hosts send duplicate ACKs without any loss, so such ACKs get stand-ins only once a
  // retransmission has been acknowledged.
  private void onAckWithoutSample(TrackedSegment ack) {
    Endpoint timed = ack.receiver;
    if (timed.usesOfLatestRtt == 0) {
      return;
    }
    if (!ack.isDuplicateAck && !ack.isAckAmbiguous) {
      timed.usesOfLatestRtt = 0;
      return;
    }
    boolean isPureAck =
        !ack.isAckPiggybacked() && !ack.isKeepAlive && !ack.packet.hasAny(Headers.SYN);
    if (isPureAck && after(timed.nextSequence, ack.packet.acknowledgement)) {
      timed.acksWithoutSample++;
    }
    if (ack.isAckAmbiguous
        && timed.acksWithoutSample > 0
        && timed.packetsWithData >= MIN_SEGMENTS_FOR_STAND_INS) {
      rtt.addStandIns(timed.latestRtt, timed.usesOfLatestRtt, timed.acksWithoutSample, ack.packet);
      context.countForSla(ack.packet, timed.latestRtt, timed.acksWithoutSample);
      timed.usesOfLatestRtt += timed.acksWithoutSample;
      timed.acksWithoutSample = 0;
    }
  }
}
