package io.p4pulse.health;

import io.p4pulse.packet.Headers;
import org.jspecify.annotations.Nullable;

/**
 * The agent's state for one connection that a Tofino samples: its legs, its holes, and any closed
 * window. The two ends of the connection are called side 0 and side 1.
 */
final class SampledConnection {
  private static final int LONGEST_HOLE = 0xffff;
  private static final int LONGEST_JUMP = 1 << 26;
  private static final int NO_SIDE = -1;

  /** A window that has been closed at one acknowledgement number, and when that was last seen. */
  private record ClosedWindow(int side, int acknowledged, long since, long latest) {}

  private final LegEstimator[] legs = {new LegEstimator(), new LegEstimator()};
  private final int[] firstDataSequences = new int[2];
  private final SampledDirection[] directions = {new SampledDirection(), new SampledDirection()};
  private @Nullable ClosedWindow closedWindow;
  // The server's side, until the client's leg has been measured and both can be reported.
  private int opening = NO_SIDE;

  void onSyn(int side, int sequence) {
    firstDataSequences[side] = sequence + 1;
  }

  /**
   * Looks for a hole before the first data of a connection, for which the switch has no highest
   * sequence number to compare with.
   */
  void onFirstData(int side, long time, int sequence) {
    if (firstDataSequences[side] != 0
        && sequence - firstDataSequences[side] > 0
        && sequence - firstDataSequences[side] <= LONGEST_HOLE) {
      directions[side].onHole(firstDataSequences[side], sequence, time, false);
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
      // A longer hole was left by a stray segment.
      directions[side].onHole(high, sequence, time, sequence - high > LONGEST_HOLE);
      return;
    }
    // The digest has no room for the segment's length.
    SampledDirection.Segment segment =
        new SampledDirection.Segment(sequence, 0, time, weight, legOf(side), legOf(1 - side));
    if (directions[side].fillsHole(segment, recorder)) {
      return;
    }
    if (!hasData) {
      recorder.onNeedlessRetransmission(weight, false);
    } else if (high - sequence > 1 && high - sequence < LONGEST_JUMP) {
      // The segment is not a keep-alive, and does not belong to a new connection on the same ports.
      directions[side].onRepeat(segment, recorder);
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
    opening = isSyn ? side : NO_SIDE;
    if (leg != 0 && !isSyn) {
      recorder.onLegs(weight, new LegSample(leg, true, legOf(1 - side), endsHandshake));
    }
  }

  /**
   * Takes an ACK with a window of 0. The window has stayed closed for as long as its number has not
   * changed.
   */
  void onClosedWindow(
      int side, int acknowledged, Host host, Blame role, long time, Recorder recorder) {
    ClosedWindow known = closedWindow;
    Sign sign = new Sign(ZeroWindowRule.KIND, host, time).blaming(role);
    boolean isStillClosed =
        known != null && known.side == side && known.acknowledged == acknowledged;
    if (known != null && isStillClosed) {
      sign.since(known.since).continuing(known.latest, false);
    }
    closedWindow =
        new ClosedWindow(
            side, acknowledged, known != null && isStillClosed ? known.since : time, time);
    recorder.onSign(sign);
  }

  private long legOf(int side) {
    return legs[side].leg();
  }
}
