package io.p4pulse.softswitch.pipeline;

/** The twin of order.p4. One instance serves flow after flow. */
final class Order {
  private static final int ABOVE_EXPECTED = 2;
  private static final int BELOW_HIGHEST = 3;
  static final int LONGEST_JUMP = 1 << 26;

  int mark;
  int highestEnd;
  boolean compared;
  boolean outOfOrder;

  /** Whether a packet has a place in its flow's order, or starts that order afresh. */
  static boolean concerns(Packet packet) {
    return packet.kind == Packet.Kind.TCP
        && !packet.hasAny(Packet.RST)
        && (packet.payloadLength != 0 || packet.hasAny(Packet.SYN));
  }

  static boolean isJump(int start, int highestEnd) {
    int jump = start - highestEnd;
    return jump < -LONGEST_JUMP || jump >= LONGEST_JUMP;
  }

  void apply(Packet packet, int definition, boolean hasPredecessor) {
    int start = packet.sequence + (packet.hasAny(Packet.SYN) ? 1 : 0);
    int end = start + packet.payloadLength;
    int newMark = definition == ABOVE_EXPECTED ? end : start;
    boolean isKeepAlive = packet.payloadLength == 1 && end == highestEnd;
    compared = hasPredecessor && !isJump(start, highestEnd);
    outOfOrder = false;

    if (!compared) {
      mark = newMark;
      highestEnd = end;
    } else if (!isKeepAlive) {
      outOfOrder =
          definition == ABOVE_EXPECTED ? Packet.after(start, mark) : Packet.after(mark, start);
      if (definition != BELOW_HIGHEST || !outOfOrder) {
        mark = newMark;
      }
      if (Packet.after(end, highestEnd)) {
        highestEnd = end;
      }
    }
  }
}
