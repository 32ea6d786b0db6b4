package io.p4pulse.softswitch.pipeline;

import com.google.common.primitives.Ints;

/**
 * The registers of quic.p4 for the two directions (sides) of each connection, and their update for
 * each spin bit.
 *
 * <p>An end that does not use the spin bit may send random bits. Each side therefore collects
 * evidence that its bits are predictable, and gives samples only when it has enough.
 */
final class SpinSides {
  private static final int EVIDENCE_AT_START = 320;
  private static final int RIGHT_GUESS = 4;
  private static final int WRONG_GUESS = 10;
  private static final int PROVEN = EVIDENCE_AT_START + 80;
  private static final int PROVEN_ALONE = EVIDENCE_AT_START + 160;
  private static final int MOST_EVIDENCE = EVIDENCE_AT_START + 200;
  private static final int STEADY = 3;

  private final int[] spins;
  private final int[] runs;
  private final int[] lastRuns;
  private final int[] expectedRuns;
  private final int[] evidence;
  private final int[] streaks;
  private final long[] edges;
  private final long[] periods;

  SpinSides(Registers registers) {
    spins = registers.narrowSlots("quic.spins");
    runs = registers.narrowSlots("quic.runs");
    lastRuns = registers.narrowSlots("quic.last_runs");
    expectedRuns = registers.narrowSlots("quic.expected_runs");
    evidence = registers.narrowSlots("quic.evidence");
    streaks = registers.narrowSlots("quic.streaks");
    edges = registers.wideSlots("quic.edges");
    periods = registers.wideSlots("quic.periods");
  }

  int size() {
    return Ints.min(
        spins.length,
        runs.length,
        lastRuns.length,
        expectedRuns.length,
        evidence.length,
        streaks.length,
        edges.length,
        periods.length);
  }

  void silence(int side) {
    runs[side] = 0;
  }

  /**
   * Records the spin bit of a packet, and returns whether it is an edge, that is, whether the bit
   * has changed.
   */
  boolean observe(int side, int spin, long now) {
    boolean isEdge = spin != spins[side];
    int run = runs[side];
    spins[side] = spin;
    if (run == 0) {
      runs[side] = 1;
      lastRuns[side] = 0;
      expectedRuns[side] = 0;
      evidence[side] = EVIDENCE_AT_START;
      streaks[side] = 0;
      edges[side] = now;
      periods[side] = 0;
      return false;
    }
    if (isEdge != (run == expectedRuns[side])) {
      evidence[side] = Math.max(0, evidence[side] - WRONG_GUESS);
    } else if (evidence[side] < MOST_EVIDENCE) {
      evidence[side] += RIGHT_GUESS;
    }
    runs[side] = isEdge ? 1 : run + 1;
    if (isEdge) {
      expectedRuns[side] = run == lastRuns[side] ? run : 0;
      lastRuns[side] = run;
    }
    return isEdge;
  }

  /** Records the time of an edge, and returns the time since the previous edge. */
  long timeEdge(int side, long now, long longest, boolean flippedLast) {
    long period = Registers.elapsed(edges[side], now);
    boolean isIrregular =
        period > longest || period < periods[side] >> 2 || (hasPeer(side) && flippedLast);
    streaks[side] = isIrregular ? 0 : Math.min(STEADY, streaks[side] + 1);
    edges[side] = now;
    periods[side] = period;
    return period;
  }

  boolean isProven(int side) {
    return hasPeer(side)
        ? evidence[side] >= PROVEN && evidence[side ^ 1] >= PROVEN
        : evidence[side] >= PROVEN_ALONE;
  }

  boolean isSteady(int side) {
    return streaks[side] == STEADY;
  }

  private boolean hasPeer(int side) {
    return runs[side ^ 1] != 0;
  }
}
