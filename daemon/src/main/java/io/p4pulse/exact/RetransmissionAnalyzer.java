package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.exact.TrackedSegment.Novelty;
import io.p4pulse.health.Recorder;
import io.p4pulse.packet.Headers;

/**
 * Reports segments that are retransmitted, and those that fill a hole, and decides which of them
 * show a loss. A retransmission counts as a loss only once the receiver has acknowledged more data,
 * so a host that has gone adds none. The loss is taken back if a D-SACK shows that both copies
 * arrived.
 */
final class RetransmissionAnalyzer implements Analyzer {
  private static final int MAX_IP_ID_STEP = 1 << 14;

  /** The retransmissions of one sender. */
  private static final class Retransmissions {
    int unconfirmedLosses;

    // The times of the first few of these retransmissions. The last element holds the time of the
    // latest.
    final long[] times = new long[4];

    int latestSequence;
    long latestTimeout;
    int highestEnd;

    // The number of counted losses that a D-SACK may still refute, and the number of D-SACKs that
    // are expected for retransmissions already known to be needless.
    long refutableLosses;
    long knownDuplicates;
  }

  private final ShardTotals totals;
  private final PerEndpoint<Retransmissions> states;

  RetransmissionAnalyzer(ShardContext context) {
    totals = context.totals;
    states = context.perEndpoint(Retransmissions::new);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    if (segment.hasValidAck) {
      onAck(segment);
    }
    if (segment.isKeepAlive) {
      totals.repeatedSegments += segment.packet.payloadLength;
    } else if (segment.isOld()) {
      count(segment);
      report(segment, segment.recorder());
    } else if (segment.sender.isRetransmitting
        && !segment.receiver.wasSeen
        && segment.hasNewData()) {
      // The ACKs take another path, but the sender would not go on without them.
      confirmLosses(segment, segment.sender, segment.recorder().reversed());
      segment.sender.isRetransmitting = false;
    }
  }

  private void onAck(TrackedSegment ack) {
    Endpoint peer = ack.receiver;
    if (ack.advancesAck && peer.isRetransmitting) {
      confirmLosses(ack, peer, ack.recorder());
      peer.isRetransmitting = after(states.of(peer).highestEnd, peer.acknowledged);
    }
    Retransmissions state = ack.packet.hasDsack() ? states.ifPresent(peer) : null;
    if (state == null) {
      return;
    }
    if (state.knownDuplicates > 0) {
      state.knownDuplicates--;
    } else if (state.unconfirmedLosses > 0) {
      state.unconfirmedLosses--;
    } else if (state.refutableLosses > 0) {
      state.refutableLosses--;
      ack.recorder().onLossRefuted(ack.senderHost());
    }
  }

  // The recorder has the receiver of the retransmissions as its source.
  private void confirmLosses(TrackedSegment segment, Endpoint sender, Recorder recorder) {
    Retransmissions state = states.of(sender);
    if (state.unconfirmedLosses > 0 && !sender.isStalled) {
      Connection connection = segment.connection;
      recorder.onLossesTowardsSource(
          connection.hostOf(connection.peerOf(sender)), state.unconfirmedLosses, state.times);
      state.refutableLosses += state.unconfirmedLosses;
    }
    state.unconfirmedLosses = 0;
  }

  private void count(TrackedSegment segment) {
    if (!segment.endsWithNewData) {
      segment.sender.retransmissions++;
      totals.repeatedSegments++;
      totals.provenRetransmissions += isCertainRetransmission(segment) ? 1 : 0;
    }
  }

  // A duplicate from a mirror port never has a later TCP timestamp or IP id than its sender's
  // latest new segment.
  private static boolean isCertainRetransmission(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    if (packet.timestamp != sender.latestTimestamp) {
      return after(packet.timestamp, sender.latestTimestamp);
    }
    int ipIdStep = (packet.ipId - sender.latestIpId) & 0xffff;
    boolean hasNoMarks = ipIdStep == 0 && (packet.ipId == 0 || packet.hasAny(Headers.SYN));
    return hasNoMarks
        ? segment.novelty == Novelty.REPEATED
        : ipIdStep > 0 && ipIdStep < MAX_IP_ID_STEP;
  }

  private void report(TrackedSegment segment, Recorder recorder) {
    Packet packet = segment.packet;
    if (segment.novelty == Novelty.LATE) {
      reportLate(segment, recorder);
    } else if (segment.novelty == Novelty.REPEATED
        && packet.payloadLength > 1
        && !packet.hasAny(Headers.SYN)) {
      recorder.onUnjudgedRetransmission();
      suspectLoss(segment);
    } else {
      recorder.onNeedlessRetransmission(1, packet.payloadLength != 0);
      if (packet.payloadLength != 0) {
        states.of(segment.sender).knownDuplicates++;
      }
    }
  }

  // A segment that is retransmitted again and again with backoff counts once.
  private void suspectLoss(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    Retransmissions state = states.of(sender);
    long timeout = packet.time - segment.previousSendTime;
    boolean isBackoff =
        state.unconfirmedLosses > 0
            && state.latestSequence == packet.sequence
            && 2 * timeout > 3 * state.latestTimeout
            && state.latestTimeout >= DuplicateFilter.MIN_RETRANSMISSION_TIMEOUT;
    if (!isBackoff && !sender.isExcused(packet.sequence)) {
      state.times[Math.min(state.unconfirmedLosses++, state.times.length - 1)] = packet.time;
    }
    state.latestSequence = packet.sequence;
    state.latestTimeout = timeout;
    if (!sender.isRetransmitting || after(packet.end(), state.highestEnd)) {
      state.highestEnd = packet.end();
    }
    sender.isRetransmitting = true;
  }

  private static void reportLate(TrackedSegment segment, Recorder recorder) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    if (sender.isStalled || sender.isExcused(packet.sequence)) {
      recorder.onNeedlessRetransmission(1, true);
    } else if (packet.hasTimestamps && packet.timestamp != sender.latestTimestamp) {
      // The timestamps say whether it was sent after the segments that came before it.
      recorder.onLateSegment(
          1, after(packet.timestamp, sender.latestTimestamp), segment.senderHost());
    } else if (after(sender.initialSequence, packet.sequence)
        && !sender.hasSentSyn
        && sender.duplicateAcks >= ReorderingAnalyzer.FAST_RETRANSMIT) {
      // The hole is older than the capture, so its age is unknown.
      recorder.onLateSegment(1, true, segment.senderHost());
    } else {
      recorder.onLateSegment(
          1,
          segment.lateness,
          segment.receiver.legToPeer.leg(),
          sender.legToPeer.leg(),
          segment.senderHost());
    }
  }
}
