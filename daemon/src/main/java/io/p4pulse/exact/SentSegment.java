package io.p4pulse.exact;

/**
 * A range of sequence numbers that waits for its ACK. Most segments stay in the {@link
 * SegmentQueue}. A segment becomes an object only when a later packet, such as a retransmission,
 * makes the {@link Flight} search it.
 */
final class SentSegment {
  final int end;
  int start;

  /** When the segment was last sent. */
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

  /** Creates the segment for all or part of this packet's data. */
  static SentSegment of(Packet packet, int start, int end) {
    SentSegment segment = new SentSegment(start, end, packet.time);
    segment.ipId = packet.ipId;
    segment.offloadSignature = packet.offloadSignature();
    segment.hasData = packet.payloadLength != 0;
    return segment;
  }
}
