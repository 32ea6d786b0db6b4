package io.p4pulse.softswitch.pipeline;

import java.util.List;

/** The twin of guard.p4. */
final class Guard {
  private static final int REPEATED = 0;
  private static final int EVICTED = 1;
  private static final int LARGEST_TCP_WINDOW = 1 << 30;

  private static final int OWNER = 0;
  private static final int INITIAL = 1;
  private static final int HIGH = 2;
  private static final int FLOOR = 3;

  private final Slots cells;
  private final long[] tally;
  private int slots;

  Guard(Registers registers, Tables tables) {
    cells = registers.slots("guard", List.of("owners", "initials", "highs", "floors"), null);
    tally = registers.wide("guard.tally", 2);
    tables.declareSettings("guard", this::configure);
  }

  void apply(Packet packet) {
    packet.newData = false;
    packet.unverified = false;
    packet.newAck = false;
    if (packet.kind != Packet.Kind.TCP) {
      return;
    }
    if (packet.hasAny(Packet.ACK)) {
      judgeAck(packet);
    }
    if (packet.fromLocal && packet.segmentEnd != packet.sequence && !packet.hasAny(Packet.RST)) {
      judgeData(packet);
    }
  }

  /** Reads the cells that a TCP packet will need. */
  long touch(Packet packet) {
    int other = Hashes.slot(packet.reverse, 0, slots);
    int own = Hashes.slot(packet.forward, 0, slots);
    return cells.touch(other) + cells.touch(own);
  }

  private void judgeAck(Packet packet) {
    int slot = Hashes.slot(packet.reverse, 0, slots);
    if (cells.narrow(slot, OWNER) != Hashes.fingerprint(packet.reverse)) {
      packet.newAck = true;
    } else if (Packet.after(packet.acknowledgement, cells.narrow(slot, FLOOR))) {
      packet.newAck = true;
      cells.setNarrow(slot, FLOOR, packet.acknowledgement);
    }
  }

  private void judgeData(Packet packet) {
    int slot = Hashes.slot(packet.forward, 0, slots);
    packet.unverified = cells.narrow(slot, OWNER) != Hashes.fingerprint(packet.forward);
    if (packet.unverified
        || (packet.hasAny(Packet.SYN) && packet.sequence != cells.narrow(slot, INITIAL))) {
      if (packet.unverified && cells.narrow(slot, OWNER) != 0) {
        Registers.add(tally, EVICTED, 1);
      }
      packet.newData = true;
      cells.setNarrow(slot, OWNER, Hashes.fingerprint(packet.forward));
      cells.setNarrow(slot, INITIAL, packet.sequence);
      cells.setNarrow(slot, HIGH, packet.segmentEnd);
      cells.setNarrow(
          slot, FLOOR, packet.sequence - (packet.hasAny(Packet.SYN) ? 0 : LARGEST_TCP_WINDOW));
      return;
    }
    int high = cells.narrow(slot, HIGH);
    if (Packet.after(high, packet.sequence) && Packet.after(high, cells.narrow(slot, FLOOR))) {
      cells.setNarrow(slot, FLOOR, high);
    }
    if (Packet.after(packet.segmentEnd, high)) {
      packet.newData = true;
      cells.setNarrow(slot, HIGH, packet.segmentEnd);
    } else {
      Registers.add(tally, REPEATED, 1);
    }
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(settings.get("slots"), cells.size());
    slots = (int) settings.get("slots");
  }
}
