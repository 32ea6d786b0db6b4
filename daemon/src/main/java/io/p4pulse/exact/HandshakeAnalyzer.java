package io.p4pulse.exact;

import io.p4pulse.health.Ledger;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.packet.Headers;

/** Reports whether SYNs are answered, and times handshakes and the durations of connections. */
final class HandshakeAnalyzer implements Analyzer {

  private final Ledger ledger;
  private final GroupedDelays handshakes;
  private final GroupedDelays durations;

  HandshakeAnalyzer(ShardContext context) {
    ledger = context.ledger;
    handshakes = context.totals.of(Pair.TCP_HANDSHAKE);
    durations = context.totals.of(Pair.FLOW_DURATION);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    Packet packet = segment.packet;
    if (segment.isFirstSyn) {
      segment.recorder().onRequest(1, packet.flowHash, false);
    } else if (segment.refusesSyn) {
      segment.recorder().onRefusal(packet.flowHash, false, false);
    } else if (segment.answersSyn) {
      ledger.onAnswer(packet.time, packet.flowHash, false);
    } else if (segment.connection.isUnanswered) {
      // The SYN is the only new segment that the client has sent.
      long firstSent = segment.sender.lastDataTime;
      segment.recorder().onRetry(packet.flowHash, false, firstSent);
    }
    if (packet.hasAny(Headers.SYN | Headers.FIN | Headers.RST)) {
      time(segment);
    }
  }

  private void time(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    Endpoint receiver = segment.receiver;
    if (segment.acceptsSyn && receiver.hasTimedSyn) {
      handshakes.add(packet.time - receiver.latestSynTime, packet);
    }
    if (packet.hasAny(Headers.FIN | Headers.RST)) {
      // If both ends opened the connection, it is timed only once.
      if (receiver.hasOpenConnection) {
        durations.add(packet.time - receiver.latestSynTime, packet);
      } else if (sender.hasOpenConnection) {
        durations.add(
            packet.time - sender.latestSynTime, packet.destinationHigh, packet.destinationLow);
      }
      sender.hasOpenConnection = false;
      receiver.hasOpenConnection = false;
    }
    if (packet.opensConnection() && sender.isLocal) {
      sender.latestSynTime = packet.time;
      sender.hasTimedSyn = true;
      sender.hasOpenConnection = true;
      handshakes.requests++;
      durations.requests++;
    }
  }
}
