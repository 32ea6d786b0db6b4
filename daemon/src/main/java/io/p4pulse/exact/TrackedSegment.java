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

  /** Whether the tap has seen the segment's sequence numbers before. */
  enum Novelty {
    /** The segment uses no sequence number, or it is a keep-alive or a reset. */
    NONE,
    NEW,
    /** The segment fills a hole. */
    LATE,
    /** The segment was seen before, and has not been acknowledged. */
    REPEATED,
    /** The segment has already been acknowledged. */
    ACKNOWLEDGED
  }

  private final ShardContext context;

  Packet packet = new Packet();
  Connection connection = new Connection();
  Endpoint sender = connection.lower;
  Endpoint receiver = connection.upper;

  boolean isKeepAlive;

  /** Whether this is the first SYN with which the sender opens the connection. */
  boolean isFirstSyn;

  /**
   * Whether the segment shows that a SYN got through: it is a SYN-ACK, a reset, or what follows
   * them.
   */
  boolean answersSyn;

  /** Whether it is a reset in answer to a SYN. */
  boolean refusesSyn;

  /** Whether it is the first FIN of its sender, or the first reset of its connection. */
  boolean isFirstClose;

  /** Whether it is the first SYN-ACK that acknowledges the receiver's SYN. */
  boolean acceptsSyn;

  /** Whether the segment has an ACK number that fits what the receiver has sent. */
  boolean hasValidAck;

  /** Whether the ACK number is higher than all earlier ones. */
  boolean advancesAck;

  /** Whether the ACK newly acknowledges data that the tap has not seen. */
  boolean acknowledgesUnseenData;

  /**
   * Whether the first segment that the ACK newly acknowledges passed the tap once, and in order.
   */
  boolean acknowledgesOriginal;

  /** Whether the ACK number is the same as in the previous ACK. */
  boolean isDuplicateAck;

  /** Whether the ACK gives no RTT sample because of a retransmission. */
  boolean isAckAmbiguous;

  /** The nanoseconds since the segment that the ACK answers, or {@link #UNTIMED}. */
  long ackDelay;

  /** Whether the segment that the ACK answers had data, and was not only a SYN or a FIN. */
  boolean acknowledgesData;

  /**
   * Whether the acknowledged segment was sent together with others, so that no delayed-ACK timer
   * can have held the ACK for long.
   */
  boolean isAckPrompt;

  Novelty novelty = Novelty.NONE;

  /** Whether the segment's last sequence number passes the tap for the first time. */
  boolean endsWithNewData;

  /** If the novelty is {@code LATE}: for how many nanoseconds the hole had been open. */
  long lateness;

  /** If the novelty is {@code REPEATED}: when the segment was last sent. */
  long previousSendTime;

  /** Whether the segment's sequence number shows that the tap has not seen some earlier data. */
  boolean revealsHole;

  /**
   * The sample of the leg to the sender that this segment has given. It is 0 if there is none, and
   * during the handshake.
   */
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

  /** Creates a sign of a problem at the segment's sender, with the segment's time. */
  Sign signAtSender(FindingKind kind) {
    return new Sign(kind, senderHost(), packet.time);
  }

  Host senderHost() {
    return connection.hostOf(sender);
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

  /** Whether the segment is a retransmission or fills a hole. */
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
