package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.exact.TrackedSegment.Novelty;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.packet.Headers;
import org.jspecify.annotations.Nullable;

/** Follows the sequence numbers of a connection: what was sent, retransmitted, and acknowledged. */
final class SequenceTracker {
  private static final int LARGEST_UNSCALED_WINDOW = 0xffff;
  private static final long SHORTEST_KEEP_ALIVE_INTERVAL = SteadyClock.SECOND / 2;

  private final FlightBudget flights;

  SequenceTracker(FlightBudget flights) {
    this.flights = flights;
  }

  /** Takes a segment that uses sequence numbers and is no keep-alive. */
  void onSent(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    if (sender.hasJumped && packet.sequence == sender.sequenceBeforeJump) {
      // The flow continues where it was before the jump, so the single segment far ahead did not
      // belong to it.
      restartAt(sender, packet.sequence);
      sender.hasJumped = false;
    }
    if (after(sender.nextSequence, packet.sequence)) {
      onOldData(segment);
    } else {
      onNewData(segment);
    }
    flights.enforce(sender, packet.time);
  }

  /**
   * Excludes earlier segments from timing. The answer to the keep-alive would otherwise give a
   * false RTT for a segment whose own ACK the tap missed.
   */
  static void onKeepAlive(Endpoint sender, Packet packet) {
    excludeFromTiming(
        sender,
        packet.payloadLength == 0 ? packet.time - SHORTEST_KEEP_ALIVE_INTERVAL : packet.time + 1);
  }

  /**
   * The sender has received a SYN-ACK that the tap missed, so no later ACK may be used to time its
   * SYN.
   */
  static void onMissedSynAck(Endpoint sender, Packet packet) {
    excludeFromTiming(sender, packet.time);
  }

  /** Takes a segment with an ACK number that fits its connection. */
  static void onAck(TrackedSegment segment) {
    Endpoint peer = segment.receiver;
    int number = segment.packet.acknowledgement;
    segment.hasValidAck = true;
    segment.isDuplicateAck = peer.wasAcknowledged && number == peer.acknowledged;
    segment.isAckAmbiguous = false;
    segment.advancesAck = !peer.wasAcknowledged || after(number, peer.acknowledged);
    int newBytes = peer.wasAcknowledged && peer.wasSeen ? number - peer.acknowledged : 0;
    // An ACK beyond all sent data may have been bogus, so a later ACK is allowed to lower the
    // number.
    if (segment.advancesAck || after(peer.acknowledged, peer.nextSequence)) {
      peer.acknowledged = number;
    }
    if (!peer.wasSeen) {
      peer.nextSequence = peer.acknowledged;
    }
    peer.wasAcknowledged = true;
    peer.lastAckTime = segment.packet.time;
    if (segment.advancesAck) {
      peer.lastProgressTime = segment.packet.time;
    }
    int seenBytes = peer.flight.isEmpty() ? 0 : removeAcknowledged(segment);
    // A single unseen sequence number may belong to a FIN or to a window probe.
    segment.acknowledgesUnseenData = newBytes - seenBytes > 1;
  }

  /**
   * Call this if the segment is the first to be seen of its connection, but is known to be a
   * retransmission. Its sender has already sent data up to this end.
   */
  static void assumeSentUpTo(TrackedSegment segment, int end) {
    Endpoint sender = segment.sender;
    if (after(end, sender.nextSequence)) {
      sender.flight.enqueue(sender.nextSequence, end, segment.packet, true);
      sender.nextSequence = end;
    }
    excludeFromTiming(sender, segment.packet.time + 1);
  }

  /** Forgets what the endpoint has sent from this number on. */
  static void restartAt(Endpoint sender, int sequence) {
    sender.flight.removeAllEndingAfter(sequence);
    sender.nextSequence = sequence;
    sender.sequenceRestarts++;
  }

  private static void onNewData(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    sender.hasJumped = packet.sequence - sender.nextSequence > LARGEST_UNSCALED_WINDOW;
    sender.sequenceBeforeJump = sender.nextSequence;
    int start = packet.sequence;
    if (packet.hasAny(Headers.SYN) && packet.payloadLength != 0) {
      // The server may accept the SYN and refuse its data.
      sender.flight.enqueue(start, start + 1, packet, false);
      start++;
    }
    sender.flight.enqueue(start, packet.end(), packet, packet.payloadLength != 0);
    sender.nextSequence = packet.end();
    segment.novelty = Novelty.NEW;
    segment.endsWithNewData = true;
  }

  // A segment below the highest number fills holes, repeats earlier segments, or does both.
  private static void onOldData(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    int end = packet.end();
    int from = packet.sequence;
    int settled =
        after(sender.acknowledged, sender.nextSequence) ? sender.nextSequence : sender.acknowledged;
    if (sender.wasAcknowledged && after(settled, from)) {
      excludeFromTiming(sender, packet.time);
      from = settled;
    }
    segment.novelty = after(end, from) ? Novelty.REPEATED : Novelty.ACKNOWLEDGED;
    segment.previousSendTime = packet.time;
    while (after(end, from)) {
      SentSegment next = sender.flight.firstEndingAfter(from);
      if (next != null && !after(next.start, from)) {
        segment.previousSendTime = Math.min(segment.previousSendTime, next.time);
        next.isAmbiguous = true;
        next.time = packet.time;
        from = next.end;
      } else {
        from = fillHole(segment, from, next);
      }
    }
    if (after(end, sender.nextSequence)) {
      sender.nextSequence = end;
    }
  }

  // Returns the number up to which the hole is now filled.
  private static int fillHole(TrackedSegment segment, int from, @Nullable SentSegment next) {
    Packet packet = segment.packet;
    if (next != null && from == packet.sequence) {
      segment.novelty = Novelty.LATE;
      segment.lateness = packet.time - next.time;
    }
    int to = next != null && after(packet.end(), next.start) ? next.start : packet.end();
    segment.endsWithNewData = to == packet.end();
    SentSegment filler = SentSegment.of(packet, from, to);
    filler.wasLate = true;
    filler.isAmbiguous = !segment.endsWithNewData;
    segment.sender.flight.insert(filler);
    return to;
  }

  // Removes the acknowledged data from the flight, and returns the number of sequence numbers that
  // were removed.
  private static int removeAcknowledged(TrackedSegment ack) {
    Endpoint peer = ack.receiver;
    int number = ack.packet.acknowledgement;
    long now = ack.packet.time;
    boolean isFirst = true;
    Flight flight = peer.flight;
    int removed = 0;
    ack.acknowledgesOriginal = flight.wasFirstSentInOrder();
    while (!flight.isEmpty() && !after(flight.firstEnd(), number)) {
      removed += flight.firstEnd() - flight.firstStart();
      long sent = flight.firstTime();
      if (flight.firstEnd() == number) {
        ack.isAckAmbiguous = flight.isFirstAmbiguous() || sent < peer.untimedBefore;
        ack.acknowledgesData = flight.firstHasData();
        ack.ackDelay =
            ack.isAckAmbiguous || ack.isDuplicateAck ? TrackedSegment.UNTIMED : now - sent;
        flight.removeFirst();
        ack.isAckPrompt =
            !isFirst
                || (!flight.isEmpty() && 8 * Math.abs(flight.firstTime() - sent) <= now - sent);
      } else {
        flight.removeFirst();
      }
      excludeFromTiming(peer, sent);
      isFirst = false;
    }
    if (!flight.isEmpty()) {
      removed += Math.max(0, number - flight.firstStart());
      flight.trimFirst(number);
    }
    // A clock that has stepped back must not keep later segments from being timed.
    peer.untimedBefore = Math.min(peer.untimedBefore, now + 1);
    return removed;
  }

  private static void excludeFromTiming(Endpoint sender, long sentBefore) {
    sender.untimedBefore = Math.max(sender.untimedBefore, sentBefore);
  }
}
