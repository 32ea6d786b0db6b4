package io.p4pulse.softswitch.pipeline;

/**
 * Decides whether a segment is out of order, by one of three definitions; the twin of order.p4. One
 * instance is reused for all flows: the caller loads a flow's state into the fields before each
 * call.
 */
final class Order {
  private static final int ABOVE_EXPECTED = 2;
  private static final int BELOW_HIGHEST = 3;
  static final int LONGEST_JUMP = 1 << 26;

  int mark;
  int highestEnd;
  boolean compared;
  boolean outOfOrder;

  /**
   * Returns whether a packet affects the order of its flow: a TCP segment with data, or a SYN,
   * which resets that order. A segment with RST never does.
   */
  static boolean isRelevant(Packet packet) {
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
