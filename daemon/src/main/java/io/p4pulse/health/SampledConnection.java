package io.p4pulse.health;

import io.p4pulse.packet.Headers;
import java.util.ArrayList;
import java.util.List;

/**
 * What the agent keeps of a connection for Tofino: its legs, and its latest holes. A side is 0 or
 * 1.
 */
final class SampledConnection {
  private static final int MAX_HOLES = 16;
  private static final int LONGEST_HOLE = 0xffff;
  private static final int LONGEST_JUMP = 1 << 26;
  private static final int NOBODY = -1;

  private record Hole(int side, int start, int end, long time) {}

  private final LegEstimator[] legs = {new LegEstimator(), new LegEstimator()};
  private final int[] firstDataSequences = new int[2];
  private final List<Hole> holes = new ArrayList<>(0);
  // The server's side, until the client's leg has been measured and both can be reported.
  private int opening = NOBODY;

  void onSyn(int side, int sequence) {
    firstDataSequences[side] = sequence + 1;
  }

  /**
   * For the first data of a connection, the switch has no highest sequence number to compare with.
   */
  void onFirstData(int side, long time, int sequence) {
    if (firstDataSequences[side] != 0
        && sequence - firstDataSequences[side] > 0
        && sequence - firstDataSequences[side] <= LONGEST_HOLE) {
      note(new Hole(side, firstDataSequences[side], sequence, time));
    }
    firstDataSequences[side] = 0;
  }

  /** Takes a segment that does not start at the highest sequence number that its side has sent. */
  void onOutOfSequence(
      int side,
      long time,
      int sequence,
      int high,
      boolean hasData,
      long weight,
      Recorder recorder) {
    if (Headers.after(sequence, high)) {
      note(new Hole(side, high, sequence, time));
      return;
    }
    for (Hole hole : holes) {
      if (hole.side == side
          && !Headers.after(hole.start, sequence)
          && Headers.after(hole.end, sequence)) {
        // A longer hole was left by a stray segment.
        if (hole.end - hole.start <= LONGEST_HOLE) {
          recorder.onLateSegment(weight, time - hole.time, legOf(side), legOf(1 - side));
        }
        return;
      }
    }
    if (!hasData) {
      recorder.onNeedlessRetransmission(weight, false);
    } else if (high - sequence > 1 && high - sequence < LONGEST_JUMP) {
      // The segment is not a keep-alive, and does not belong to a new connection on the same ports.
      recorder.onRetransmission(weight);
    }
  }

  /** Takes the time from a segment to this side's ACK. */
  void onAck(
      int side, long nanos, boolean isSyn, boolean isPiggybacked, long weight, Recorder recorder) {
    boolean endsHandshake = opening == 1 - side;
    LegEstimator.AckKind kind =
        isSyn || endsHandshake
            ? LegEstimator.AckKind.HANDSHAKE
            : isPiggybacked ? LegEstimator.AckKind.PIGGYBACKED : LegEstimator.AckKind.LONE_SEGMENT;
    long leg = legs[side].judge(nanos, kind);
    opening = isSyn ? side : NOBODY;
    if (leg != 0 && !isSyn) {
      recorder.onLegs(weight, new LegSample(leg, true, legOf(1 - side), endsHandshake));
    }
  }

  private void note(Hole hole) {
    if (holes.size() == MAX_HOLES) {
      holes.remove(0);
    }
    holes.add(hole);
  }

  private long legOf(int side) {
    return legs[side].leg();
  }
}
