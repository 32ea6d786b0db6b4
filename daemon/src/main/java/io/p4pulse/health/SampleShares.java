package io.p4pulse.health;

import com.google.common.primitives.Ints;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.target.Rule;
import java.util.Arrays;
import java.util.Map;

/** The sampling rates of a Tofino. Each is 1 in a power of two, and is adapted to the traffic. */
final class SampleShares {
  static final int PACKETS = 0;
  static final int OUT_OF_SEQUENCE = 1;
  static final int CONNECTIONS = 2;

  private static final int BITS = 5;
  private static final int MAX_SHIFT = 16;
  // The share of the budget of digests that each kind of sample gets.
  private static final double[] BUDGET_SHARES = {0.25, 0.25, 0.5};
  private static final long MIN_RETUNE_INTERVAL = SteadyClock.SECOND / 2;

  private final int budget;
  private final WindowClock clock;
  private final int[] shifts = new int[BUDGET_SHARES.length];
  private final long[] reports = new long[BUDGET_SHARES.length];
  private long received;
  private long sentBefore = -1;
  private long since;

  SampleShares(int budget, WindowClock clock) {
    this.budget = budget;
    this.clock = clock;
    // Sampling starts at the lowest rates, because a busy switch would otherwise flood its driver
    // before the first poll.
    Arrays.fill(shifts, clock.isOfCapture() ? 0 : MAX_SHIFT);
  }

  static int shift(int shifts, int kind) {
    return shifts >> (BITS * kind) & ((1 << BITS) - 1);
  }

  /** The number of events that a digest stands for, or 0 if it was not sampled for this kind. */
  static long weight(int shifts, int kind, int draw) {
    int weight = 1 << shift(shifts, kind);
    return (draw & (weight - 1)) == 0 ? weight : 0;
  }

  // A connection is sampled by a random number, which is the upper half of its id.
  Rule rule() {
    return Rule.settings(
        Map.of(
            "packet_mask",
            (1L << shifts[PACKETS]) - 1,
            "trouble_mask",
            ((1L << shifts[OUT_OF_SEQUENCE]) - 1) << Short.SIZE,
            "connection_mask",
            ((1L << shifts[CONNECTIONS]) - 1) << Short.SIZE,
            "shifts",
            (long)
                (shifts[CONNECTIONS] << (2 * BITS)
                    | shifts[OUT_OF_SEQUENCE] << BITS
                    | shifts[PACKETS])));
  }

  void onDigest(boolean ofPacket, boolean ofOutOfSequence, boolean ofConnection) {
    received++;
    reports[PACKETS] += ofPacket ? 1 : 0;
    reports[OUT_OF_SEQUENCE] += ofOutOfSequence ? 1 : 0;
    reports[CONNECTIONS] += ofConnection ? 1 : 0;
  }

  /**
   * Takes the switch's count of digests, which includes those that were lost. Returns whether the
   * rule has changed.
   */
  boolean retune(long sent) {
    long span = clock.nanos() - since;
    if (sentBefore >= 0 && span < MIN_RETUNE_INTERVAL) {
      return false;
    }
    int[] before = shifts.clone();
    for (int kind = 0; kind < shifts.length && sentBefore >= 0; kind++) {
      double count =
          received == 0
              ? sent - sentBefore
              : (double) reports[kind] * (sent - sentBefore) / received;
      double load = Math.max(1, count) * SteadyClock.SECOND / span / (BUDGET_SHARES[kind] * budget);
      if (load > 1 || load < 0.25) {
        shifts[kind] =
            Ints.constrainToRange(
                shifts[kind] + (int) Math.round(Math.log(2 * load) / Math.log(2)), 0, MAX_SHIFT);
      }
    }
    Arrays.fill(reports, 0);
    received = 0;
    sentBefore = sent;
    since = clock.nanos();
    return !Arrays.equals(before, shifts);
  }
}
