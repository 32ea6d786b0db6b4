package io.p4pulse.health;

import io.p4pulse.packet.Headers;
import java.util.ArrayList;
import java.util.List;

/**
 * What the agent keeps of a connection for Tofino: its legs, and its latest holes. A side is 0 or
 * 1.
 */
final class SampledConnection {
  private static final int MOST_HOLES = 16;
  private static final int LONGEST_HOLE = 0xffff;
  private static final int LONGEST_JUMP = 1 << 26;
  private static final int NOBODY = -1;

  private record Hole(int side, int start, int end, long time) {}

  private final int[] legs = new int[2 * Legs.WORDS];
  private final int[] firsts = new int[2];
  private final List<Hole> holes = new ArrayList<>(0);
  // The server, until the client's leg has come.
  private int opening = NOBODY;

  void onSyn(int side, int sequence) {
    firsts[side] = sequence + 1;
  }

  /**
   * The switch knows no highest end for the first data, and may not know that they are the first.
   */
  void onFirstData(int side, long time, int sequence) {
    if (firsts[side] != 0
        && sequence - firsts[side] > 0
        && sequence - firsts[side] <= LONGEST_HOLE) {
      note(new Hole(side, firsts[side], sequence, time));
    }
    firsts[side] = 0;
  }

  /** Takes a segment that does not start at the highest end that its side has sent. */
  void onOdd(
      int side, long time, int sequence, int high, boolean hasData, long weight, Health health) {
    if (Headers.after(sequence, high)) {
      note(new Hole(side, high, sequence, time));
      return;
    }
    for (Hole hole : holes) {
      if (hole.side == side
          && !Headers.after(hole.start, sequence)
          && Headers.after(hole.end, sequence)) {
        // A longer one was left by a stray segment.
        if (hole.end - hole.start <= LONGEST_HOLE) {
          health.onLate(weight, time - hole.time, legOf(side), legOf(1 - side));
        }
        return;
      }
    }
    if (!hasData) {
      health.onIdleRepeat(weight, false);
    } else if (high - sequence > 1 && high - sequence < LONGEST_JUMP) {
      // Neither a keep-alive, nor of a new connection on the same ports.
      health.onRepeat(weight);
    }
  }

  /** Takes the time from a segment to this side's ACK. */
  void onAck(int side, long nanos, boolean isSyn, boolean rides, long weight, Health health) {
    boolean endsHandshake = opening == 1 - side;
    Legs.Ack kind =
        isSyn || endsHandshake ? Legs.Ack.HANDSHAKE : rides ? Legs.Ack.RIDING : Legs.Ack.LONE;
    long leg = Legs.judge(legs, side * Legs.WORDS, nanos, kind);
    opening = isSyn ? side : NOBODY;
    if (leg != 0 && !isSyn) {
      health.onLegs(
          weight,
          Health.SOURCE_LEG | (endsHandshake ? Health.DESTINATION_LEG : 0),
          leg,
          legOf(1 - side));
    }
  }

  private void note(Hole hole) {
    if (holes.size() == MOST_HOLES) {
      holes.remove(0);
    }
    holes.add(hole);
  }

  private long legOf(int side) {
    return Legs.of(legs, side * Legs.WORDS);
  }
}
