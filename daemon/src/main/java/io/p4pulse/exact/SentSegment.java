package io.p4pulse.exact;

/** A range of sequence numbers that waits for its ACK, and that a later packet has touched. */
final class SentSegment {
  final int end;
  int start;

  /** When it was last sent. */
  long time;

  int ipId;

  /** See {@link Packet#offloadSignature}. */
  int offloadSignature;

  boolean hasData;

  /** Whether its ACK cannot be timed, as when it was sent twice. */
  boolean isAmbiguous;

  /** Whether it is what remains of a large segment whose first pieces have been seen again. */
  boolean isRemainder;

  /** Whether it filled a hole when it passed the tap. */
  boolean wasLate;

  SentSegment(int start, int end, long time) {
    this.start = start;
    this.end = end;
    this.time = time;
  }

  /** A part of this packet, or all of it. */
  static SentSegment of(Packet packet, int start, int end) {
    SentSegment segment = new SentSegment(start, end, packet.time);
    segment.ipId = packet.ipId;
    segment.offloadSignature = packet.offloadSignature();
    segment.hasData = packet.payloadLength != 0;
    return segment;
  }
}
