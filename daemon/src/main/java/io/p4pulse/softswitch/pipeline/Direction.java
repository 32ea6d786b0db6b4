package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * The state of one direction of a TCP connection; the twin of direction_t and of the controls in
 * legs.p4. It is read from a slot, updated for one packet, and written back.
 *
 * <p>This class measures the direction's leg, which is the RTT between the switch and the receiver.
 * One segment at a time is timed until its ACK. A direction that sends only ACKs is timed by the
 * echo of a TCP timestamp.
 */
final class Direction {
  static final int ESTABLISHED = 1;
  static final int HAS_ACK = 1 << 1;
  static final int TIMING = 1 << 2;
  static final int TIMING_SYN = 1 << 3;
  static final int FOLLOWED = 1 << 4;
  static final int FRESH = 1 << 5;
  static final int AWAITS_PEER = 1 << 6;
  static final int HAS_JUMPED = 1 << 7;
  static final int EARLIER_HAS_HOLE = 1 << 8;
  static final int LATER_HAS_HOLE = 1 << 9;
  static final int WAS_FULL_SIZE = 1 << 10;

  private static final int FLAG_BITS = 11;
  private static final int SHORTEST_FULL_SIZE = 1000;
  private static final int AWAITS_NEW_TIMESTAMP = 1;
  private static final int AWAITS_ECHO = 2;
  private static final int TIMESTAMPS_FIRST = 0x0101080a;
  private static final int SURE_SCORE = 12;

  int owner;
  int high;
  int acked;
  int boundary;
  int beforeJump;
  int echoStep;
  int earlierCode;
  int laterCode;
  long timestampAt;
  long seen;
  long latest;
  private int timedStart;
  private int timedEnd;
  private int timestamp;
  private long timedAt;
  private int flags;
  private int score;
  private long usual;
  private long candidate;

  /** The registers that store the directions of all slots. */
  static final class Store {
    private final Slots cells;

    Store(Registers registers) {
      cells =
          registers.slots(
              "health",
              List.of(
                  "owners",
                  "highs",
                  "acks",
                  "states",
                  "timed_starts",
                  "timed_ends",
                  "boundaries",
                  "before_jumps",
                  "timestamps"),
              "timed_ats",
              "seens",
              "usuals",
              "latests",
              "candidates",
              "timestamp_ats");
    }

    int size() {
      return cells.size();
    }

    void queuePrefetch(int slot) {
      cells.queuePrefetch(slot);
    }

    void prefetchQueued() {
      cells.prefetchQueued();
    }

    void read(Direction side, int slot) {
      side.owner = cells.narrow(slot, 0);
      side.high = cells.narrow(slot, 1);
      side.acked = cells.narrow(slot, 2);
      int state = cells.narrow(slot, 3);
      side.flags = state & ((1 << FLAG_BITS) - 1);
      side.echoStep = state >> FLAG_BITS & 3;
      side.score = state >> 13 & 15;
      side.earlierCode = state >> 17 & 63;
      side.laterCode = state >> 23 & 63;
      side.timedStart = cells.narrow(slot, 4);
      side.timedEnd = cells.narrow(slot, 5);
      side.boundary = cells.narrow(slot, 6);
      side.beforeJump = cells.narrow(slot, 7);
      side.timestamp = cells.narrow(slot, 8);
      side.timedAt = cells.wide(slot, 0);
      side.seen = cells.wide(slot, 1);
      side.usual = cells.wide(slot, 2);
      side.latest = cells.wide(slot, 3);
      side.candidate = cells.wide(slot, 4);
      side.timestampAt = cells.wide(slot, 5);
    }

    void write(Direction side, int slot) {
      cells.setNarrow(slot, 0, side.owner);
      cells.setNarrow(slot, 1, side.high);
      cells.setNarrow(slot, 2, side.acked);
      cells.setNarrow(
          slot,
          3,
          side.laterCode << 23
              | side.earlierCode << 17
              | side.score << 13
              | side.echoStep << FLAG_BITS
              | side.flags);
      cells.setNarrow(slot, 4, side.timedStart);
      cells.setNarrow(slot, 5, side.timedEnd);
      cells.setNarrow(slot, 6, side.boundary);
      cells.setNarrow(slot, 7, side.beforeJump);
      cells.setNarrow(slot, 8, side.timestamp);
      cells.setWide(slot, 0, side.timedAt);
      cells.setWide(slot, 1, side.seen);
      cells.setWide(slot, 2, side.usual);
      cells.setWide(slot, 3, side.latest);
      cells.setWide(slot, 4, side.candidate);
      cells.setWide(slot, 5, side.timestampAt);
    }
  }

  boolean has(int flag) {
    return (flags & flag) != 0;
  }

  void set(int flag, boolean value) {
    flags = value ? flags | flag : flags & ~flag;
  }

  /**
   * Returns whether a new leg measurement is ready to be reported, and if so marks it as reported.
   */
  boolean takeFreshLeg() {
    boolean isDue = has(FRESH) && !has(AWAITS_PEER);
    set(FRESH, has(FRESH) && !isDue);
    return isDue;
  }

  static boolean isFullSize(Packet packet) {
    return Integer.compareUnsigned(packet.payloadLength, SHORTEST_FULL_SIZE) >= 0;
  }

  void restart(int newOwner, int sequence) {
    owner = newOwner;
    high = sequence;
    acked = 0;
    boundary = sequence;
    beforeJump = 0;
    timestamp = 0;
    timestampAt = 0;
    echoStep = 0;
    earlierCode = 0;
    laterCode = 0;
    timedStart = 0;
    timedEnd = 0;
    flags = 0;
    score = 0;
    timedAt = 0;
    usual = 0;
    latest = 0;
    candidate = 0;
  }

  void startTimer(Packet packet, long ms, boolean coin) {
    boolean isNext = has(TIMING) && !has(TIMING_SYN) && timedEnd == packet.sequence;
    if (!has(TIMING) || (isNext && coin)) {
      set(TIMING, true);
      set(TIMING_SYN, packet.hasAny(Packet.SYN));
      set(FOLLOWED, false);
      timedStart = packet.sequence;
      timedEnd = packet.segmentEnd;
      timedAt = packet.time;
    } else if (isNext && Registers.elapsed(timedAt, packet.time) <= 2 * ms) {
      set(FOLLOWED, true);
    }
  }

  void noteTimestamp(Packet packet, long ms) {
    if (hasTimestamps(packet)
        && (echoStep != AWAITS_ECHO || Registers.elapsed(timestampAt, packet.time) > 10_000 * ms)) {
      boolean isNew = echoStep == AWAITS_NEW_TIMESTAMP && timestamp != packet.optionWord(1);
      echoStep = isNew && packet.payloadLength == 0 ? AWAITS_ECHO : AWAITS_NEW_TIMESTAMP;
      timestamp = packet.optionWord(1);
      timestampAt = packet.time;
    }
  }

  void onAck(Packet packet, boolean isSenderBusy, long ms) {
    int number = packet.acknowledgement;
    long sample = timeEcho(packet, isSenderBusy);
    boolean isPrompt = true;
    boolean rides = false;
    if (has(TIMING) && !Packet.after(timedEnd, number)) {
      set(TIMING, false);
      long delay = Math.max(1, Registers.elapsed(timedAt, packet.time));
      if (number == timedEnd && delay <= 120_000 * ms) {
        if (has(TIMING_SYN)) {
          usual = delay;
          latest = delay;
          set(FRESH, true);
          set(AWAITS_PEER, packet.hasAny(Packet.SYN));
        } else {
          sample = delay;
          isPrompt = has(FOLLOWED) || (has(HAS_ACK) && Packet.after(timedStart, acked));
          rides = packet.payloadLength != 0 || packet.hasAny(Packet.FIN);
        }
      }
    }
    if (sample != 0 && sample <= 120_000 * ms) {
      judge(sample, isPrompt, rides, ms);
    }
    if (!has(HAS_ACK) || Packet.after(number, acked) || Packet.after(acked, high)) {
      acked = number;
    }
    set(HAS_ACK, true);
  }

  private long timeEcho(Packet packet, boolean isSenderBusy) {
    int echo = packet.optionWord(2);
    if (echoStep != AWAITS_ECHO || !hasTimestamps(packet) || Packet.after(timestamp, echo)) {
      return 0;
    }
    echoStep = 0;
    return echo == timestamp && isSenderBusy && isFullSize(packet)
        ? Registers.elapsed(timestampAt, packet.time)
        : 0;
  }

  private static boolean hasTimestamps(Packet packet) {
    return packet.optionWords >= 3 && packet.optionWord(0) == TIMESTAMPS_FIRST;
  }

  // A sample is the leg plus the time for which the receiver delayed its ACK. A high sample is
  // therefore accepted only when several in a row agree. "rides" means that the ACK was piggybacked
  // on data or a FIN.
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

  // Whether the excess over the usual leg matches a common delayed-ACK timeout: 40, 100 or 200 ms.
  private static boolean isTimer(long excess, long margin, long ms) {
    return (excess + margin >= 37 * ms && excess <= 50 * ms + margin)
        || (excess + margin >= 95 * ms && excess <= 110 * ms + margin)
        || (excess + margin >= 190 * ms && excess <= 235 * ms + margin);
  }
}
