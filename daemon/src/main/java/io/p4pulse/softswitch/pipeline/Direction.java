package io.p4pulse.softswitch.pipeline;

import java.util.List;

/** The twin of legs.p4: one slot's direction_t, between its reading and its writing. */
final class Direction {
  static final int ESTABLISHED = 1;
  static final int HAS_ACK = 1 << 1;
  static final int TIMING = 1 << 2;
  static final int TIMING_SYN = 1 << 3;
  static final int FOLLOWED = 1 << 4;
  static final int FRESH = 1 << 5;
  static final int AWAITS_PEER = 1 << 6;
  private static final int FLAG_BITS = 7;
  private static final int SURE_SCORE = 12;

  int owner;
  int high;
  int acked;
  int timedStart;
  int timedEnd;
  long timedAt;
  long seen;
  long latest;
  private int flags;
  private int score;
  private long usual;
  private long candidate;

  /** The registers of all slots. */
  static final class Store {
    private final Slots cells;

    Store(Registers registers) {
      cells =
          registers.slots(
              "health",
              List.of("owners", "highs", "acks", "states", "timed_starts", "timed_ends"),
              "timed_ats",
              "seens",
              "usuals",
              "latests",
              "candidates");
    }

    int size() {
      return cells.size();
    }

    void expect(int slot) {
      cells.expect(slot);
    }

    void fetch() {
      cells.fetch();
    }

    void read(Direction side, int slot) {
      side.owner = cells.narrow(slot, 0);
      side.high = cells.narrow(slot, 1);
      side.acked = cells.narrow(slot, 2);
      side.flags = cells.narrow(slot, 3) & ((1 << FLAG_BITS) - 1);
      side.score = cells.narrow(slot, 3) >>> FLAG_BITS;
      side.timedStart = cells.narrow(slot, 4);
      side.timedEnd = cells.narrow(slot, 5);
      side.timedAt = cells.wide(slot, 0);
      side.seen = cells.wide(slot, 1);
      side.usual = cells.wide(slot, 2);
      side.latest = cells.wide(slot, 3);
      side.candidate = cells.wide(slot, 4);
    }

    void write(Direction side, int slot) {
      cells.setNarrow(slot, 0, side.owner);
      cells.setNarrow(slot, 1, side.high);
      cells.setNarrow(slot, 2, side.acked);
      cells.setNarrow(slot, 3, side.score << FLAG_BITS | side.flags);
      cells.setNarrow(slot, 4, side.timedStart);
      cells.setNarrow(slot, 5, side.timedEnd);
      cells.setWide(slot, 0, side.timedAt);
      cells.setWide(slot, 1, side.seen);
      cells.setWide(slot, 2, side.usual);
      cells.setWide(slot, 3, side.latest);
      cells.setWide(slot, 4, side.candidate);
    }
  }

  boolean has(int flag) {
    return (flags & flag) != 0;
  }

  void set(int flag, boolean value) {
    flags = value ? flags | flag : flags & ~flag;
  }

  boolean isToBeReported() {
    return has(FRESH) && !has(AWAITS_PEER);
  }

  void restart(int newOwner, int sequence) {
    owner = newOwner;
    high = sequence;
    acked = 0;
    timedStart = 0;
    timedEnd = 0;
    flags = 0;
    score = 0;
    timedAt = 0;
    usual = 0;
    latest = 0;
    candidate = 0;
  }

  void onAck(Packet packet, long ms) {
    int number = packet.acknowledgement;
    if (has(TIMING) && !Packet.after(timedEnd, number)) {
      set(TIMING, false);
      long sample = Math.max(1, Registers.elapsed(timedAt, packet.time));
      if (number == timedEnd && sample <= 120_000 * ms) {
        if (has(TIMING_SYN)) {
          usual = sample;
          latest = sample;
          set(FRESH, true);
          set(AWAITS_PEER, packet.hasAny(Packet.SYN));
        } else {
          judge(
              sample,
              has(FOLLOWED) || (has(HAS_ACK) && Packet.after(timedStart, acked)),
              packet.payloadLength != 0 || packet.hasAny(Packet.FIN),
              ms);
        }
      }
    }
    if (!has(HAS_ACK) || Packet.after(number, acked) || Packet.after(acked, high)) {
      acked = number;
    }
    set(HAS_ACK, true);
  }

  private void judge(long sample, boolean isPrompt, boolean rides, long ms) {
    long slack =
        rides
            ? usual >> 4
            : isPrompt ? (usual >> 1) + 10 * ms : Math.min(25 * ms, (usual >> 2) + ms);
    if (usual != 0 && sample <= usual + slack) {
      accept(sample < usual ? sample : usual + ((sample - usual) >> 3), sample);
    } else if (!rides) {
      boolean isDoubtful = usual != 0 && !isPrompt;
      if (score == 0 || (isDoubtful && Math.abs(sample - candidate) > (candidate >> 2) + ms)) {
        score = 0;
        candidate = sample;
      }
      candidate = Math.min(candidate, sample);
      boolean isTimer = usual != 0 && isTimer(candidate - usual, usual >> 3, ms);
      score += isTimer ? (isPrompt ? 2 : 0) : isDoubtful ? 3 : 4;
      if (score >= SURE_SCORE) {
        accept(candidate, candidate);
      }
    }
  }

  private void accept(long newUsual, long sample) {
    usual = newUsual;
    latest = sample;
    set(FRESH, true);
    score = 0;
  }

  private static boolean isTimer(long excess, long margin, long ms) {
    return (excess + margin >= 37 * ms && excess <= 50 * ms + margin)
        || (excess + margin >= 95 * ms && excess <= 110 * ms + margin)
        || (excess + margin >= 190 * ms && excess <= 235 * ms + margin);
  }
}
