package io.p4pulse.softswitch.pipeline;

import java.util.List;

/** The twin of guard.p4. */
final class Guard {
  private static final int REPEATED = 0;
  private static final int EVICTED = 1;
  private static final int LARGEST_TCP_WINDOW = 1 << 30;

  private final int[] owners;
  private final int[] initials;
  private final int[] highs;
  private final int[] floors;
  private final long[] tally;
  private int slots;

  Guard(Registers registers, Tables tables) {
    owners = registers.narrowSlots("guard.owners");
    initials = registers.narrowSlots("guard.initials");
    highs = registers.narrowSlots("guard.highs");
    floors = registers.narrowSlots("guard.floors");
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

  private void judgeAck(Packet packet) {
    int slot = Hashes.slot(packet.reverse, 0, slots);
    if (owners[slot] != Hashes.fingerprint(packet.reverse)) {
      packet.newAck = true;
    } else if (Packet.after(packet.acknowledgement, floors[slot])) {
      packet.newAck = true;
      floors[slot] = packet.acknowledgement;
    }
  }

  private void judgeData(Packet packet) {
    int slot = Hashes.slot(packet.forward, 0, slots);
    packet.unverified = owners[slot] != Hashes.fingerprint(packet.forward);
    if (packet.unverified || (packet.hasAny(Packet.SYN) && packet.sequence != initials[slot])) {
      if (packet.unverified && owners[slot] != 0) {
        Registers.add(tally, EVICTED, 1);
      }
      packet.newData = true;
      owners[slot] = Hashes.fingerprint(packet.forward);
      initials[slot] = packet.sequence;
      highs[slot] = packet.segmentEnd;
      floors[slot] = packet.sequence - (packet.hasAny(Packet.SYN) ? 0 : LARGEST_TCP_WINDOW);
      return;
    }
    int high = highs[slot];
    if (Packet.after(high, packet.sequence) && Packet.after(high, floors[slot])) {
      floors[slot] = high;
    }
    if (Packet.after(packet.segmentEnd, high)) {
      packet.newData = true;
      highs[slot] = packet.segmentEnd;
    } else {
      Registers.add(tally, REPEATED, 1);
    }
  }

  private void configure(Tables.Settings settings) {
    for (int[] register : List.of(owners, initials, highs, floors)) {
      Registers.checkRoom(settings.get("slots"), register.length);
    }
    slots = (int) settings.get("slots");
  }
}
