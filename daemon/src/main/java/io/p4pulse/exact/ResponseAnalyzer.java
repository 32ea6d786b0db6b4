package io.p4pulse.exact;

import io.p4pulse.exact.TrackedSegment.Novelty;
import io.p4pulse.health.Blame;
import io.p4pulse.health.MtuRule;
import io.p4pulse.health.Recorder;
import io.p4pulse.health.Sign;
import io.p4pulse.health.SlowServerRule;
import io.p4pulse.health.SteadyClock;
import java.time.Duration;
import java.util.Arrays;

/**
 * Times the server: from the end of a request to the first byte of its response, less the round
 * trip to the server. A slow response is reported only a moment later, because what follows it may
 * show that the connection is a long poll or a stream, or that the network has lost the response.
 */
final class ResponseAnalyzer implements Analyzer.Summing, Analyzer.Timed {
  private static final long SECOND = SteadyClock.SECOND;
  private static final long DELAY_OF_REPORT = 2 * SECOND;
  private static final long ACK_TIMER = Duration.ofMillis(40).toNanos();

  // A wait of MIN_LONG_POLL or more is a long poll if the client sends its next request at once. A
  // wait of USUAL_LONG_POLL or more may be a long poll in any case.
  private static final long MIN_LONG_POLL = 5 * SECOND;
  private static final long USUAL_LONG_POLL = 20 * SECOND;

  // A client that gives up sooner, or that has sent more, may not have wanted a response.
  private static final long MIN_WAIT_WITHOUT_RESPONSE = 2 * SECOND;
  private static final int MAX_SEGMENTS_OF_REQUEST = 2;

  // After some timeouts, a sender tries segments of one of these sizes, less its TCP options.
  private static final int[] FALLBACK_SIZES = {512, 536, 1024};
  private static final int TIMESTAMPS_LENGTH = 12;
  private static final int PUSH = 0x08;

  private final ShardContext context;

  ResponseAnalyzer(ShardContext context) {
    this.context = context;
  }

  @Override
  public void analyze(TrackedSegment segment) {
    Exchange exchange = segment.connection.exchange;
    if (!segment.hasData() && !exchange.isWaiting) {
      return;
    }
    if (segment.sender == segment.connection.clientEnd()) {
      onClientPacket(segment, exchange);
    } else if (segment.hasNewData()) {
      onServerData(segment, exchange);
    } else if (exchange.ackTime == 0 && segment.isPureAck() && segment.receiver.flight.isEmpty()) {
      exchange.ackTime = segment.packet.time;
    }
  }

  @Override
  public void reportSums(Connection connection, Endpoint sender, Recorder recorder) {
    Exchange exchange = connection.exchange;
    if (exchange.unreportedQuickResponses > 0 && sender != connection.clientEnd()) {
      recorder.onSuccesses(
          SlowServerRule.KIND, connection.hostOf(sender), exchange.unreportedQuickResponses);
      exchange.unreportedQuickResponses = 0;
    }
  }

  @Override
  public void onTimer(Connection connection, long now, boolean isEnd) {
    Exchange exchange = connection.exchange;
    if (isEnd || now - exchange.slowWaitEnd >= DELAY_OF_REPORT) {
      reportSlowWait(connection, now);
    } else if (exchange.slowWait != 0) {
      context.watchlist.add(connection);
    }
  }

  private void onClientPacket(TrackedSegment segment, Exchange exchange) {
    long now = segment.packet.time;
    if (segment.hasNewData()) {
      if (!exchange.isWaiting) {
        exchange.isLongPoll |=
            exchange.slowWait >= MIN_LONG_POLL
                && now - segment.receiver.lastDataTime < SECOND
                && segment.packet.payloadLength > 1;
        exchange.requestBytes = 0;
      } else if (exchange.ackTime != 0 && now - exchange.requestEnd > SECOND) {
        exchange.unpairedMessages++;
      }
      exchange.isWaiting = true;
      exchange.requestBytes += segment.packet.payloadLength;
    } else if (segment.isFirstClose) {
      onClientGaveUp(segment, exchange);
    }
    if (segment.hasData() && segment.novelty != Novelty.ACKNOWLEDGED) {
      exchange.requestEnd = now;
      exchange.ackTime = 0;
    }
  }

  private void onClientGaveUp(TrackedSegment close, Exchange exchange) {
    long wait = close.packet.time - exchange.ackTime;
    if (exchange.isWaiting
        && exchange.ackTime != 0
        && close.receiver.packetsWithData == 0
        && close.sender.packetsWithData <= MAX_SEGMENTS_OF_REQUEST
        && !close.receiver.hasSentFin
        && wait >= Math.max(MIN_WAIT_WITHOUT_RESPONSE, minResponseTime())) {
      noteSlowWait(close, wait);
    }
  }

  private void onServerData(TrackedSegment segment, Exchange exchange) {
    Packet packet = segment.packet;
    Endpoint server = segment.sender;
    if (exchange.isWaiting) {
      onResponse(segment, exchange);
      exchange.isWaiting = false;
      exchange.responses++;
      exchange.responseBytes = 0;
    } else if (packet.time - Math.max(server.lastDataTime, server.lastProgressTime)
        >= minResponseTime()) {
      exchange.unpairedMessages++;
    }
    exchange.responseBytes += packet.payloadLength;
    exchange.isLastSegmentFull =
        packet.payloadLength >= segment.receiver.fullSize() && !packet.hasAny(PUSH);
  }

  private void onResponse(TrackedSegment response, Exchange exchange) {
    long now = response.packet.time;
    long leg = response.receiver.legToPeer.leg();
    long wait = now - exchange.requestEnd - leg;
    if (exchange.ackTime != 0) {
      // The ACK has taken the same path, so the network has no part in the time since then.
      wait = Math.min(wait, now - exchange.ackTime + (leg == 0 ? 0 : ACK_TIMER));
    }
    if (wait < minResponseTime()) {
      exchange.unreportedQuickResponses++;
    } else if (wait >= StallAnalyzer.MIN_STALL && hasFallenBackToSmallSegments(response)) {
      response.recorder().onSign(response.signAtSender(MtuRule.KIND).since(now - wait));
    } else if (!response.revealsHole
        && (exchange.ackTime != 0 || (leg != 0 && !exchange.wasQuick))
        && response.sender.lastProgressTime <= exchange.requestEnd) {
      noteSlowWait(response, wait);
    }
  }

  // The segment is small although more data follows, and no full-size one has ever arrived.
  private static boolean hasFallenBackToSmallSegments(TrackedSegment response) {
    Packet packet = response.packet;
    int size = packet.payloadLength;
    return !packet.hasAny(PUSH)
        && response.sender.maxSegmentSize > size + TIMESTAMPS_LENGTH
        && response.receiver.maxSegmentSize > size + TIMESTAMPS_LENGTH
        && response.sender.largestSegment < response.receiver.fullSize()
        && Arrays.stream(FALLBACK_SIZES)
            .anyMatch(each -> size == each || size == each - TIMESTAMPS_LENGTH);
  }

  private void noteSlowWait(TrackedSegment segment, long wait) {
    Connection connection = segment.connection;
    reportSlowWait(connection, segment.packet.time);
    connection.exchange.slowWait = wait;
    connection.exchange.slowWaitEnd = segment.packet.time;
    context.watchlist.add(connection);
  }

  private void reportSlowWait(Connection connection, long now) {
    Exchange exchange = connection.exchange;
    long wait = exchange.slowWait;
    exchange.slowWait = 0;
    Endpoint server = connection.peerOf(connection.clientEnd());
    boolean isClosingMessage =
        exchange.responses > 1
            && server.hasSentFin
            && !exchange.isWaiting
            && exchange.responseBytes <= Endpoint.MAX_CLOSING_BYTES
            && server.lastDataTime - exchange.slowWaitEnd < SECOND;
    if (wait == 0 || exchange.isStream() || isClosingMessage || server.hasMissingData) {
      return;
    }
    context
        .recorderFor(connection, server, now)
        .onSign(
            new Sign(SlowServerRule.KIND, connection.hostOf(server), exchange.slowWaitEnd)
                .since(exchange.slowWaitEnd - wait)
                .blaming(Blame.SERVER)
                .onPort(connection.server().port())
                .weak(exchange.isLongPoll || wait >= USUAL_LONG_POLL));
  }

  private long minResponseTime() {
    return context.settings.minResponseTime();
  }
}
