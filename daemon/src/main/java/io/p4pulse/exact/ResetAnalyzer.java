package io.p4pulse.exact;

import io.p4pulse.health.Blame;
import io.p4pulse.health.ResetRule;
import io.p4pulse.health.Sign;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.packet.Headers;
import java.util.Set;

/**
 * Reports resets that cut off a request or data. Many hosts end finished or idle connections with a
 * reset, and those count as closed normally.
 */
final class ResetAnalyzer implements Analyzer {
  // A client's last message may need no response. After this long, the connection was merely idle.
  private static final long MAX_WAIT_FOR_RESPONSE = 10 * SteadyClock.SECOND;

  // The sizes of a TLS close_notify with the common ciphers.
  private static final Set<Long> TLS_ALERT_SIZES = Set.of(23L, 24L, 31L, 37L, 53L, 69L, 85L);

  @Override
  public void analyze(TrackedSegment segment) {
    if (!segment.isFirstClose || segment.refusesSyn || !segment.receiver.wasSeen) {
      return;
    }
    Connection connection = segment.connection;
    if (segment.isReset() && cutsSomethingOff(segment)) {
      Blame role = connection.roleOf(segment.sender);
      Sign sign = segment.signAtSender(ResetRule.KIND).blaming(role);
      segment.recorder().onSign(sign.onPort(role == Blame.SERVER ? segment.packet.sourcePort : 0));
    } else if (!segment.isReset() || !segment.sender.hasSentFin) {
      segment.recorder().onSuccesses(ResetRule.KIND, segment.senderHost(), 1);
    }
  }

  private static boolean cutsSomethingOff(TrackedSegment reset) {
    Endpoint sender = reset.sender;
    Endpoint peer = reset.receiver;
    Packet packet = reset.packet;
    Exchange exchange = reset.connection.exchange;
    if (sender.hasSentFin
        || peer.hasSentFin
        || sender.isStalled
        || sender.isRetransmitting
        || peer.packetsWithData + sender.packetsWithData == 0) {
      return false;
    }
    boolean isAllAcknowledged =
        packet.hasAny(Headers.ACK) && packet.acknowledgement == peer.nextSequence;
    long unread =
        isAllAcknowledged || peer.flight.isEmpty()
            ? 0
            : peer.nextSequence - peer.flight.firstStart();
    if (isMessage(unread, exchange)) {
      return true;
    }
    if (sender == reset.connection.clientEnd()) {
      return sender.unacknowledged() > Endpoint.MAX_CLOSING_BYTES;
    }
    return exchange.isWaiting
        ? isMessage(exchange.requestBytes, exchange)
            && (exchange.responses == 0
                || packet.time - exchange.requestEnd < MAX_WAIT_FOR_RESPONSE)
        : isInMidResponse(reset, exchange);
  }

  // A response rarely ends with a full-size segment.
  private static boolean isInMidResponse(TrackedSegment reset, Exchange exchange) {
    return exchange.isLastSegmentFull
        && reset.packet.time - reset.sender.lastDataTime < SteadyClock.SECOND;
  }

  private static boolean isMessage(long bytes, Exchange exchange) {
    return bytes > 1 && (exchange.responses == 0 || !TLS_ALERT_SIZES.contains(bytes));
  }
}
