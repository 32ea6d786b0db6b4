package io.p4pulse.exact;

import io.p4pulse.health.Recorder;
import io.p4pulse.packet.Headers;

/**
 * A TCP segment together with what it did to its connection. The {@link TcpTracker} fills it in,
 * and each {@link Analyzer} reads it. The object is reused for the next segment.
 */
final class TrackedSegment {
  /** The value of {@link #ackDelay} when the ACK does not surely answer one segment. */
  static final long UNTIMED = Long.MIN_VALUE;

  /** What the segment's sequence numbers were to the tap. */
  enum Novelty {
    /** It takes no sequence number, or it is a keep-alive or a reset. */
    NONE,
    NEW,
    /** It fills a hole. */
    LATE,
    /** It was seen before, and has not been acknowledged. */
    REPEATED,
    /** It has already been acknowledged. */
    ACKNOWLEDGED
  }

  private final ShardContext context;

  Packet packet = new Packet();
  Connection connection = new Connection();
  Endpoint sender = connection.lower;
  Endpoint receiver = connection.upper;

  boolean isKeepAlive;

  /** Whether it is the first SYN with which its sender opens the connection. */
  boolean isFirstSyn;

  /** Whether it shows that a SYN got through: a SYN-ACK, a reset, or what follows them. */
  boolean answersSyn;

  /** Whether it is the first SYN-ACK that acknowledges the receiver's SYN. */
  boolean acceptsSyn;

  /** Whether it has an ACK number that fits what the receiver has sent. */
  boolean hasValidAck;

  /** Whether that number is the same as in the ACK before. */
  boolean isDuplicateAck;

  /** Whether a retransmission keeps the ACK from timing the segment that it ends at. */
  boolean isAckAmbiguous;

  /** The nanoseconds since the segment that the ACK answers, or {@link #UNTIMED}. */
  long ackDelay;

  /** Whether that segment had data, and was not only a SYN or a FIN. */
  boolean acknowledgesData;

  /** Whether other segments came with that one, so that no timer can have held the ACK for long. */
  boolean isAckPrompt;

  Novelty novelty = Novelty.NONE;

  /** Whether its last sequence number passes the tap for the first time. */
  boolean endsWithNewData;

  /** If it is late, for how many nanoseconds its hole had been open. */
  long lateness;

  TrackedSegment(ShardContext context) {
    this.context = context;
  }

  void begin(Packet next, Connection itsConnection) {
    packet = next;
    connection = itsConnection;
    sender = itsConnection.senderOf(next);
    receiver = itsConnection.receiverOf(next);
    isKeepAlive = false;
    isFirstSyn = false;
    answersSyn = false;
    acceptsSyn = false;
    hasValidAck = false;
    ackDelay = UNTIMED;
    novelty = Novelty.NONE;
    endsWithNewData = false;
  }

  /** Where to report what this segment shows. */
  Recorder recorder() {
    return context.recorderFor(connection, sender, packet.time);
  }

  boolean isReset() {
    return packet.hasAny(Headers.RST);
  }

  /** Whether it carries data, other than the byte of a keep-alive or the text of a reset. */
  boolean hasData() {
    return packet.payloadLength != 0 && !isKeepAlive && !isReset();
  }

  /** Whether its ACK may have waited until the sender had data or a FIN to send. */
  boolean isAckPiggybacked() {
    return packet.payloadLength != 0 || packet.hasAny(Headers.FIN);
  }
}
