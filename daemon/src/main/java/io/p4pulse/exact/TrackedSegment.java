package io.p4pulse.exact;

import io.p4pulse.health.FindingKind;
import io.p4pulse.health.Host;
import io.p4pulse.health.Recorder;
import io.p4pulse.health.Sign;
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

  /** Whether it is a reset in answer to a SYN. */
  boolean refusesSyn;

  /** Whether it is the first FIN of its sender, or the first reset of its connection. */
  boolean isFirstClose;

  /** Whether it is the first SYN-ACK that acknowledges the receiver's SYN. */
  boolean acceptsSyn;

  /** Whether it has an ACK number that fits what the receiver has sent. */
  boolean hasValidAck;

  /** Whether that number is higher than all before. */
  boolean advancesAck;

  /** Whether it then covers data that the tap has not seen. */
  boolean acknowledgesUnseenData;

  /** Whether the first segment that it then covers passed the tap once, and in order. */
  boolean acknowledgesOriginal;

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

  /** If it is repeated, when it was last sent. */
  long previousSendTime;

  /** Whether its sequence number shows that the tap has not seen some earlier data. */
  boolean revealsHole;

  /** The leg to its sender if it has given a sample of that outside the handshake, or else 0. */
  long legSample;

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
    refusesSyn = false;
    isFirstClose = false;
    hasValidAck = false;
    advancesAck = false;
    acknowledgesUnseenData = false;
    acknowledgesOriginal = false;
    revealsHole = false;
    legSample = 0;
    ackDelay = UNTIMED;
    novelty = Novelty.NONE;
    endsWithNewData = false;
  }

  /** Where to report what this segment shows. */
  Recorder recorder() {
    return context.recorderFor(connection, sender, packet.time);
  }

  /** A sign of a problem at its sender, at its time. */
  Sign signAtSender(FindingKind kind) {
    return new Sign(kind, senderHost(), packet.time);
  }

  Host senderHost() {
    return new Host(packet.sourceHigh, packet.sourceLow);
  }

  /** Whether it is only an ACK, with no data and no other flag. */
  boolean isPureAck() {
    return hasValidAck
        && packet.payloadLength == 0
        && !isKeepAlive
        && !packet.hasAny(Headers.SYN | Headers.FIN | Headers.RST);
  }

  boolean hasNewData() {
    return novelty == Novelty.NEW && packet.payloadLength != 0;
  }

  /** Whether it was sent again or fills a hole. */
  boolean isOld() {
    return novelty != Novelty.NEW && novelty != Novelty.NONE;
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
