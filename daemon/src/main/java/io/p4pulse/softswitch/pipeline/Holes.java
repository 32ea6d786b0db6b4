package io.p4pulse.softswitch.pipeline;

import java.util.List;

/** The twin of Sent, in health.p4. */
final class Holes {
  static final int REPEAT = 1;
  private static final int IDLE_REPEAT = 2;
  private static final int FILLS_HOLE = 3;
  private static final int LARGEST_UNSCALED_WINDOW = 0xffff;
  private static final int FINGERPRINT = 0;
  private static final int END = 1;

  /** Of the latest segment that filled a hole. */
  long lateness;

  private final Slots cells;

  Holes(Registers registers) {
    cells = registers.slots("health.sent", List.of("holes", "hole_ends"), "hole_times");
  }

  int size() {
    return cells.size();
  }

  /** Returns the trouble. */
  int onSent(Packet packet, int slots, long ms, boolean coin, Direction side) {
    int trouble = 0;
    if (Packet.after(side.high, packet.sequence)) {
      side.set(Direction.TIMING, false);
      trouble = onOld(packet, slots, side);
    } else {
      note(packet, slots, side.high, packet.sequence, packet.time);
      boolean isNext =
          side.has(Direction.TIMING)
              && !side.has(Direction.TIMING_SYN)
              && side.timedEnd == packet.sequence;
      if (!side.has(Direction.TIMING) || (isNext && coin)) {
        side.set(Direction.TIMING, true);
        side.set(Direction.TIMING_SYN, packet.hasAny(Packet.SYN));
        side.set(Direction.FOLLOWED, false);
        side.timedStart = packet.sequence;
        side.timedEnd = packet.segmentEnd;
        side.timedAt = packet.time;
      } else if (isNext && Registers.elapsed(side.timedAt, packet.time) <= 2 * ms) {
        side.set(Direction.FOLLOWED, true);
      }
    }
    side.high = Packet.after(packet.segmentEnd, side.high) ? packet.segmentEnd : side.high;
    return trouble;
  }

  private int onOld(Packet packet, int slots, Direction side) {
    if (side.has(Direction.HAS_ACK) && !Packet.after(packet.segmentEnd, side.acked)) {
      return IDLE_REPEAT;
    }
    long id = Hashes.mix(packet.forward + Integer.toUnsignedLong(packet.sequence));
    int slot = Hashes.slot(id, 0, slots);
    if (cells.narrow(slot, FINGERPRINT) != Hashes.fingerprint(id)) {
      return Integer.compareUnsigned(packet.payloadLength, 1) > 0 && !packet.hasAny(Packet.SYN)
          ? REPEAT
          : IDLE_REPEAT;
    }
    cells.setNarrow(slot, FINGERPRINT, 0);
    int end = cells.narrow(slot, END);
    lateness = Registers.elapsed(cells.wide(slot), packet.time);
    if (Integer.compareUnsigned(end - packet.sequence, LARGEST_UNSCALED_WINDOW) > 0
        && Integer.compareUnsigned(side.high - end, LARGEST_UNSCALED_WINDOW >> 5) <= 0) {
      side.high = packet.segmentEnd;
      return 0;
    }
    note(packet, slots, packet.segmentEnd, end, cells.wide(slot));
    return FILLS_HOLE;
  }

  private void note(Packet packet, int slots, int start, int end, long opened) {
    if (Packet.after(end, start)) {
      long id = Hashes.mix(packet.forward + Integer.toUnsignedLong(start));
      int slot = Hashes.slot(id, 0, slots);
      cells.setNarrow(slot, FINGERPRINT, Hashes.fingerprint(id));
      cells.setNarrow(slot, END, end);
      cells.setWide(slot, opened);
    }
  }
}
