package io.p4pulse.exact;

import io.p4pulse.health.DelayRiseDetector;
import io.p4pulse.health.Host;
import io.p4pulse.health.LegEstimator;
import io.p4pulse.health.LegEstimator.AckKind;
import io.p4pulse.health.LegSample;
import io.p4pulse.health.Recorder;
import io.p4pulse.health.Sign;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.packet.Headers;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Measures the two legs of a connection's path: the round trips from the tap to each end. An end
 * that acknowledges data is timed by its ACKs. An end that only sends data is timed by the
 * timestamps that it echoes, or by its responses.
 */
final class PathAnalyzer implements Analyzer {
  // A leg that was measured longer ago than this is too old to be part of the RTT of the whole
  // path.
  private static final long MAX_AGE_OF_LEG = 3 * SteadyClock.SECOND;

  // Even a path over a geostationary satellite is shorter.
  private static final long LONGEST_USUAL_RTT = Duration.ofMillis(750).toNanos();

  // Echoed timestamps are used only from this many segments on. Before that, the handshake and the
  // request have just measured the leg.
  private static final int MIN_SEGMENTS_FOR_ECHOES = 4;

  private static final class NextReport {
    long time;
  }

  private final ShardContext context;
  private final PerEndpoint<NextReport> nextReports;
  private final PerEndpoint<EchoTimer> echoes;
  private final PerEndpoint<ResponseTimer> responses;

  PathAnalyzer(ShardContext context) {
    this.context = context;
    nextReports = context.perEndpoint(NextReport::new);
    echoes = context.perEndpoint(EchoTimer::new);
    responses = context.perEndpoint(ResponseTimer::new);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    Packet packet = segment.packet;
    if (!packet.hasAny(Headers.ACK) || segment.isReset()) {
      return;
    }
    Endpoint sender = segment.sender;
    Endpoint receiver = segment.receiver;
    if (packet.hasTimestamps) {
      noteTimestamp(segment);
    }
    AckKind kind = kindOf(segment);
    long leg = measure(segment, kind);
    if (leg != 0) {
      receiver.legTime = packet.time;
      segment.legSample = kind == AckKind.HANDSHAKE ? 0 : leg;
    }
    if (packet.hasAny(Headers.SYN)) {
      // The leg to the server is reported later, together with the leg to the client.
      receiver.hasUnreportedLeg |= leg != 0;
    } else if (sender.hasUnreportedLeg || (leg != 0 && isDue(segment, leg))) {
      report(segment, leg, kind == AckKind.HANDSHAKE);
      sender.hasUnreportedLeg = false;
    }
  }

  // A switch samples each connection that it does not follow about once per round trip. The
  // followed connections are limited to a similar rate, so that they are not over-represented.
  private boolean isDue(TrackedSegment segment, long leg) {
    if (!context.settings.isSample()) {
      return true;
    }
    NextReport next = nextReports.of(segment.receiver);
    boolean isDue = segment.packet.time >= next.time;
    next.time = isDue ? segment.packet.time + leg / 2 : next.time;
    return isDue;
  }

  private void noteTimestamp(TrackedSegment segment) {
    Packet packet = segment.packet;
    if (segment.hasData()) {
      if (segment.sender.packetsWithData >= MIN_SEGMENTS_FOR_ECHOES) {
        echoes.of(segment.sender).clock.onSegment(packet.timestamp, packet.time);
      }
    } else if (segment.sender.flight.isEmpty()) {
      // While the sender of an ACK has data in flight, its peer need not echo the ACK.
      EchoTimer timer = echoes.ifPresent(segment.receiver);
      if (timer != null) {
        timer.onAck(packet.timestamp, packet.time, segment.sender.legToPeer.leg());
      }
    }
  }

  // Returns the leg to the segment's sender, or 0 if the segment says nothing about it.
  private long measure(TrackedSegment segment, AckKind kind) {
    Packet packet = segment.packet;
    LegEstimator estimator = segment.receiver.legToPeer;
    EchoTimer echoTimer = echoes.ifPresent(segment.sender);
    long leg = 0;
    if (!segment.isKeepAlive
        && segment.ackDelay >= 0
        && segment.ackDelay <= DelayHistogram.LONGEST_RTT) {
      leg = estimator.judge(Math.max(1, segment.ackDelay), kind);
      if (kind == AckKind.PIGGYBACKED && segment.hasNewData()) {
        leg = timeResponse(segment, leg, echoTimer);
      }
    }
    if (echoTimer == null) {
      return leg;
    }
    if (leg != 0) {
      echoTimer.onLeg(estimator.leg());
    }
    if (packet.hasTimestamps && segment.hasData()) {
      long byEcho = echoTimer.onEcho(packet.timestampEcho, packet.time, estimator.leg());
      echoTimer.wasFullSize = packet.payloadLength >= segment.receiver.fullSize();
      if (leg == 0 && byEcho != 0) {
        estimator.set(byEcho);
        return byEcho;
      }
    }
    return leg;
  }

  private long timeResponse(TrackedSegment response, long legByAck, @Nullable EchoTimer echoTimer) {
    Exchange exchange = response.connection.exchange;
    if (exchange.responses == 0 || response.sender == response.connection.clientEnd()) {
      return legByAck;
    }
    LegEstimator estimator = response.receiver.legToPeer;
    ResponseTimer timer = responses.of(response.sender);
    long sample = Math.max(1, response.ackDelay);
    long leg =
        timer.judge(
            sample,
            estimator.leg(),
            echoTimer == null ? SenderClock.UNKNOWN : echoTimer.clock.rise());
    exchange.wasQuick = timer.wasQuick();
    if (leg != 0 && !ResponseTimer.isCloseTo(leg, estimator.leg())) {
      estimator.set(leg);
    }
    return legByAck != 0 ? legByAck : leg;
  }

  private void report(TrackedSegment segment, long newLeg, boolean isOfHandshake) {
    Endpoint sender = segment.sender;
    Endpoint receiver = segment.receiver;
    Packet packet = segment.packet;
    long leg = newLeg != 0 ? newLeg : receiver.legToPeer.leg();
    long otherLeg = sender.legToPeer.leg();
    boolean isPathKnown =
        sender.hasUnreportedLeg
            || packet.time - sender.legTime <= MAX_AGE_OF_LEG
            || Recorder.NEAR_RATIO * otherLeg < leg;
    Recorder recorder = segment.recorder();
    recorder.onLegs(
        new LegSample(leg, newLeg != 0, otherLeg, sender.hasUnreportedLeg),
        isOfHandshake,
        isPathKnown);
    if (isPathKnown
        && newLeg != 0
        && (sender.hasUnreportedLeg || Recorder.NEAR_RATIO * leg >= otherLeg)) {
      context.countPathForSla(segment, leg + otherLeg);
    }
    if (newLeg != 0 && (isOfHandshake || receiver.hostLegSecond != packet.second)) {
      receiver.hostLegSecond = isOfHandshake ? receiver.hostLegSecond : packet.second;
      recorder.onHostLeg(segment.senderHost(), leg, otherLeg, isOfHandshake);
    }
    if (sender.hasUnreportedLeg) {
      recorder.reversed().onHostLeg(segment.connection.hostOf(receiver), otherLeg, leg, true);
    }
    if (isOfHandshake && leg + otherLeg > LONGEST_USUAL_RTT) {
      observeLongRtt(segment, leg > otherLeg ? sender : receiver, leg + otherLeg);
    }
  }

  private static void observeLongRtt(TrackedSegment segment, Endpoint farEnd, long rtt) {
    Recorder recorder =
        farEnd == segment.sender ? segment.recorder() : segment.recorder().reversed();
    Host host = segment.connection.hostOf(farEnd);
    recorder.onSign(
        new Sign(DelayRiseDetector.KIND, host, segment.packet.time).taking(rtt).weak(true));
  }

  private static AckKind kindOf(TrackedSegment ack) {
    if (ack.advancesAck
        && ack.receiver.hasSentSyn
        && ack.packet.acknowledgement == ack.receiver.initialSequence + 1) {
      return AckKind.HANDSHAKE;
    }
    if (ack.isAckPiggybacked()) {
      return AckKind.PIGGYBACKED;
    }
    return ack.isAckPrompt ? AckKind.PROMPT : AckKind.LONE_SEGMENT;
  }
}
