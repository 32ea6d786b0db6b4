package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * Prevents false RTT samples from retransmissions, keep-alives, resets and ACKs after a hole; the
 * twin of guard.p4.
 *
 * <p>For each direction of a flow, the guard keeps {@code HIGH}, the highest sequence number sent,
 * and {@code FLOOR}. A retransmission raises the floor to the high mark, and only an ACK above the
 * floor can give a sample.
 */
final class Guard {
  private static final int REPEATED = 0;
  private static final int EVICTED = 1;
  private static final int LARGEST_TCP_WINDOW = 1 << 30;
  private static final int LARGEST_UNSCALED_WINDOW = 0xffff;
  private static final int LARGEST_FIRST_WINDOW = 1 << 18;

  private static final int OWNER = 0;
  private static final int INITIAL = 1;
  private static final int HIGH = 2;
  private static final int FLOOR = 3;
  private static final int SPARE = 4;
  private static final int LAST_ACK = 5;
  private static final int FIRST_TIME = 0;
  private static final int LAST_TIME = 1;

  private final Slots cells;

  private final long[] tally;
  private final long[] packets;
  private final long[] unguarded;
  private int slots;
  private long patience;

  Guard(Registers registers, Tables tables) {
    cells =
        registers.slots(
            "guard",
            List.of("owners", "initials", "highs", "floors", "spares", "last_acks"),
            "first_times",
            "last_times");
    unguarded = registers.wide("guard.unguarded", 1);
    tables.declareSettings("guard.holding", settings -> patience = settings.get("longest_silence"));

    tally = registers.wide("guard.tally", 2);
    packets = registers.wide("guard.packets", 1);
    tables.declareSettings("guard", this::configure);
  }

  void apply(Packet packet) {
    packet.newData = false;
    packet.unverified = false;
    packet.newAck = false;
    packet.hiddenAck = false;
    packet.recovers = false;
    packet.unheard = false;
    packet.unguarded = false;
    packet.guardedSince = 0;
    packet.synEnd = packet.acknowledgement;
    if (packet.kind != Packet.Kind.TCP) {
      return;
    }
    Registers.add(packets, 0, 1);
    int slot = findSlot(packet.forward);
    int peer = findSlot(packet.reverse);
    boolean isKnown = cells.narrow(slot, OWNER) == Hashes.fingerprint(packet.forward);
    boolean knowsPeer = cells.narrow(peer, OWNER) == Hashes.fingerprint(packet.reverse);
    if (packet.hasAny(Packet.RST)) {
      onReset(isKnown, slot);
      onReset(knowsPeer, peer);
      return;
    }
    boolean isKeepAlive =
        isKnown
            && packet.sequence == cells.narrow(slot, HIGH) - 1
            && Integer.compareUnsigned(packet.payloadLength, 1) <= 0
            && !packet.hasAny(Packet.SYN | Packet.FIN);
    if (packet.hasAny(Packet.ACK)) {
      boolean isRefused = knowsPeer && !judgeAck(packet, peer);
      packet.newAck = !isRefused && !isKeepAlive && (knowsPeer || patience == 0);
      packet.guardedSince = knowsPeer && patience != 0 ? cells.wide(peer, FIRST_TIME) : 0;
      packet.hiddenAck =
          isRefused
              && !isKeepAlive
              && packet.segmentEnd == packet.sequence
              && Packet.after(cells.narrow(peer, HIGH), packet.acknowledgement);
    }
    if (packet.segmentEnd == packet.sequence) {
      copyHigh(isKeepAlive, slot, FLOOR);
    } else if (packet.fromLocal) {
      if (!isKnown && isHeld(slot, packet.time)) {
        slot = Hashes.slot(packet.forward, 1, slots);
        if (isHeld(slot, packet.time)) {
          Registers.add(unguarded, 0, 1);
          packet.unguarded = true;
          return;
        }
      }
      cells.setWide(slot, LAST_TIME, packet.time);
      if (!isKnown) {
        cells.setWide(slot, FIRST_TIME, packet.time);
      }
      judgeData(packet, slot, isKnown, knowsPeer ? peer : -1);
    }
  }

  void prefetch(Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      cells.queuePrefetch(Hashes.slot(batch[i].forward, 0, slots));
      cells.queuePrefetch(Hashes.slot(batch[i].reverse, 0, slots));
    }
    cells.prefetchQueued();
  }

  private int findSlot(long id) {
    int second = Hashes.slot(id, 1, slots);
    boolean isThere = cells.narrow(second, OWNER) == Hashes.fingerprint(id);
    return isThere ? second : Hashes.slot(id, 0, slots);
  }

  private boolean isHeld(int slot, long now) {
    long lastTime = cells.wide(slot, LAST_TIME);
    return cells.narrow(slot, OWNER) != 0
        && lastTime != 0
        && Packet.after(cells.narrow(slot, HIGH), cells.narrow(slot, LAST_ACK))
        && Registers.elapsed(lastTime, now) < patience;
  }

  private void onReset(boolean isKnown, int slot) {
    if (isKnown) {
      cells.setNarrow(slot, INITIAL, cells.narrow(slot, HIGH));
      cells.setWide(slot, LAST_TIME, 0);
    }
  }

  private void copyHigh(boolean isWanted, int slot, int register) {
    if (isWanted) {
      cells.setNarrow(slot, register, cells.narrow(slot, HIGH));
    }
  }

  private boolean judgeAck(Packet packet, int slot) {
    int number = packet.acknowledgement;
    int high = cells.narrow(slot, HIGH);
    boolean isRepeat = number == cells.narrow(slot, LAST_ACK);
    cells.setNarrow(slot, LAST_ACK, number);
    if (number == high) {
      packet.synEnd = cells.narrow(slot, INITIAL) + 1;
    }
    if (isRepeat || !Packet.after(number, cells.narrow(slot, FLOOR))) {
      packet.recovers = !isRepeat || Packet.after(cells.narrow(slot, FLOOR), number);
      return false;
    }
    cells.setNarrow(slot, FLOOR, Packet.after(number, high) ? high : number);
    return true;
  }

  private void judgeData(Packet packet, int slot, boolean isKnown, int peer) {
    int start = packet.sequence;
    int end = packet.segmentEnd;
    int high = cells.narrow(slot, HIGH);
    int spare = cells.narrow(slot, SPARE);
    int lastAck = cells.narrow(slot, LAST_ACK);
    boolean isSyn = packet.hasAny(Packet.SYN);
    boolean isNew = !isKnown || (isSyn && start != cells.narrow(slot, INITIAL));
    boolean wasAcknowledged = Integer.compareUnsigned(lastAck - end, Order.LONGEST_JUMP) < 0;
    packet.unverified =
        isNew
            || Order.isJump(start, high)
            || (start == spare && spare != high)
            || (wasAcknowledged && lastAck == high && end != high);
    packet.newData = packet.unverified || Packet.after(end, high);
    int initial = cells.narrow(slot, INITIAL);
    packet.unheard =
        !packet.unverified
            && Integer.compareUnsigned(high - initial, LARGEST_FIRST_WINDOW) > 0
            && (lastAck == initial || lastAck == initial - LARGEST_TCP_WINDOW);

    if (!packet.newData || (wasAcknowledged && !isNew && !isSyn)) {
      Registers.add(tally, REPEATED, 1);
    }
    if (packet.unverified) {
      if (!isKnown && cells.narrow(slot, OWNER) != 0) {
        Registers.add(tally, EVICTED, 1);
      }
      if (peer >= 0 && packet.opening() == Packet.SYN) {
        cells.setNarrow(peer, OWNER, 0);
      }
      int floor = start - (isSyn ? 0 : LARGEST_TCP_WINDOW);
      cells.setNarrow(slot, OWNER, Hashes.fingerprint(packet.forward));
      cells.setNarrow(slot, INITIAL, start);
      cells.setNarrow(slot, FLOOR, floor);
      cells.setNarrow(slot, LAST_ACK, isNew ? floor : lastAck);
    } else if (Packet.after(high, start)) {
      cells.setNarrow(slot, FLOOR, high);
    }
    if (packet.newData) {
      boolean jumps = packet.unverified || Packet.after(start, high + LARGEST_UNSCALED_WINDOW);
      cells.setNarrow(slot, SPARE, isKnown && jumps ? high : end);
      cells.setNarrow(slot, HIGH, end);
    }
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(settings.get("slots"), cells.size());
    slots = (int) settings.get("slots");
  }
}
