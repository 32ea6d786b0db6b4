package io.p4pulse.softswitch.pipeline;

/**
 * Finds the segments that do not start where their direction's data ended: retransmissions, and
 * segments that leave or fill a hole. This is the twin of sequence.p4.
 *
 * <p>The agent matches holes with the segments that fill them, so it needs either all such segments
 * that are near each other, or none. The sequence numbers are therefore divided into stretches of
 * about one RTT, and one sampling decision applies to a whole stretch.
 */
final class Sequence {
  static final int REPEAT = 1;

  private static final int IDLE_REPEAT = 2;
  private static final int NEAR_HOLE = 3;
  private static final int LARGEST_UNSCALED_WINDOW = 0xffff;

  private Sequence() {}

  static void nextStretch(Direction side) {
    side.boundary = side.high;
    side.earlierCode = side.laterCode;
    side.set(Direction.EARLIER_HAS_HOLE, side.has(Direction.LATER_HAS_HOLE));
    side.laterCode = 0;
    side.set(Direction.LATER_HAS_HOLE, false);
  }

  static void onSent(Packet packet, long ms, boolean coin, Direction side, Signals signals) {
    if (side.has(Direction.HAS_JUMPED) && packet.sequence == side.beforeJump) {
      side.high = packet.sequence;
      nextStretch(side);
    }
    signals.high = side.high;
    if (Packet.after(side.high, packet.sequence)) {
      side.set(Direction.TIMING, false);
      signals.trouble = classifyOldSegment(packet, side);
    } else {
      if (packet.sequence != side.high) {
        signals.trouble = NEAR_HOLE;
        side.set(Direction.LATER_HAS_HOLE, true);
      }
      side.set(
          Direction.HAS_JUMPED,
          Integer.compareUnsigned(packet.sequence - side.high, LARGEST_UNSCALED_WINDOW) > 0);
      side.beforeJump = side.high;
      side.startTimer(packet, ms, coin);
    }
    side.high = Packet.after(packet.segmentEnd, side.high) ? packet.segmentEnd : side.high;
  }

  private static int classifyOldSegment(Packet packet, Direction side) {
    if (packet.hasAny(Packet.SYN)
        || (side.has(Direction.HAS_ACK) && !Packet.after(packet.segmentEnd, side.acked))) {
      return IDLE_REPEAT;
    }
    if (side.has(
        Packet.after(side.boundary, packet.sequence)
            ? Direction.EARLIER_HAS_HOLE
            : Direction.LATER_HAS_HOLE)) {
      return NEAR_HOLE;
    }
    return Integer.compareUnsigned(packet.payloadLength, 1) > 0 ? REPEAT : IDLE_REPEAT;
  }
}
