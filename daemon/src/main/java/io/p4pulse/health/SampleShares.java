package io.p4pulse.health;

import com.google.common.primitives.Ints;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.target.Rule;
import java.util.Arrays;
import java.util.Map;

/** The shares that a Tofino samples, each 1 in a power of two, which follow the traffic. */
final class SampleShares {
  static final int PACKETS = 0;
  static final int TROUBLES = 1;
  static final int CONNECTIONS = 2;

  private static final int BITS = 5;
  private static final int HIGHEST = 16;
  // Of the budget.
  private static final double[] PARTS = {0.25, 0.25, 0.5};
  private static final long SHORTEST_SPAN = Watch.SECOND / 2;

  private final int budget;
  private final WindowClock clock;
  private final int[] shifts = new int[PARTS.length];
  private final long[] reports = new long[PARTS.length];
  private long received;
  private long sentBefore = -1;
  private long since;

  SampleShares(int budget, WindowClock clock) {
    this.budget = budget;
    this.clock = clock;
    // A busy switch would swamp its driver before the first poll.
    Arrays.fill(shifts, clock.isOfCapture() ? 0 : HIGHEST);
  }

  static int shift(int shifts, int kind) {
    return shifts >> (BITS * kind) & ((1 << BITS) - 1);
  }

  /** What a report of this kind stands for, or 0 if its lot has lost. */
  static long weight(int shifts, int kind, int lot) {
    int weight = 1 << shift(shifts, kind);
    return (lot & (weight - 1)) == 0 ? weight : 0;
  }

  // A connection's lot is the upper half of its id.
  Rule rule() {
    return Rule.settings(
        Map.of(
            "packet_mask",
            (1L << shifts[PACKETS]) - 1,
            "trouble_mask",
            ((1L << shifts[TROUBLES]) - 1) << Short.SIZE,
            "connection_mask",
            ((1L << shifts[CONNECTIONS]) - 1) << Short.SIZE,
            "shifts",
            (long)
                (shifts[CONNECTIONS] << (2 * BITS) | shifts[TROUBLES] << BITS | shifts[PACKETS])));
  }

  void onDigest(boolean ofPacket, boolean ofTrouble, boolean ofConnection) {
    received++;
    reports[PACKETS] += ofPacket ? 1 : 0;
    reports[TROUBLES] += ofTrouble ? 1 : 0;
    reports[CONNECTIONS] += ofConnection ? 1 : 0;
  }

  /**
   * Takes the switch's count of digests, which includes the lost. Returns whether the rule has
   * changed.
   */
  boolean retune(long sent) {
    long span = clock.nanos() - since;
    if (sentBefore >= 0 && span < SHORTEST_SPAN) {
      return false;
    }
    int[] before = shifts.clone();
    for (int kind = 0; kind < shifts.length && sentBefore >= 0; kind++) {
      double count =
          received == 0
              ? sent - sentBefore
              : (double) reports[kind] * (sent - sentBefore) / received;
      double load = Math.max(1, count) * Watch.SECOND / span / (PARTS[kind] * budget);
      if (load > 1 || load < 0.25) {
        shifts[kind] =
            Ints.constrainToRange(
                shifts[kind] + (int) Math.round(Math.log(2 * load) / Math.log(2)), 0, HIGHEST);
      }
    }
    Arrays.fill(reports, 0);
    received = 0;
    sentBefore = sent;
    since = clock.nanos();
    return !Arrays.equals(before, shifts);
  }
}
