package io.p4pulse.measure.finecomb;

import java.util.HashMap;
import java.util.Map;

/**
 * Finds the subset of stash entries whose signed digests add up to the difference between the
 * sender's and the receiver's bucket.
 */
final class SubsetSearch {
  /**
   * The maximum number of terms. A meet-in-the-middle search over this many computes 2 x 4,096
   * sums.
   */
  static final int MAX_TERMS = 24;

  static final int NONE = -1;

  private static final int MAX_TERMS_TO_SCAN = 8;

  private final long[] left = new long[1 << (MAX_TERMS / 2)];
  private final long[] right = new long[1 << (MAX_TERMS / 2)];

  /** Returns the chosen terms as a bit mask, or {@link #NONE}. Sums are modulo 2^63. */
  int find(long[] terms, int count, long wanted) {
    if (count <= MAX_TERMS_TO_SCAN) {
      sumSubsets(terms, 0, count, left);
      for (int subset = 0; subset < 1 << count; subset++) {
        if (((left[subset] - wanted) & Long.MAX_VALUE) == 0) {
          return subset;
        }
      }
      return NONE;
    }
    int split = count / 2;
    sumSubsets(terms, 0, split, left);
    sumSubsets(terms, split, count, right);
    Map<Long, Integer> missing = new HashMap<>(2 << split);
    for (int subset = 0; subset < 1 << split; subset++) {
      missing.putIfAbsent((wanted - left[subset]) & Long.MAX_VALUE, subset);
    }
    for (int subset = 0; subset < 1 << (count - split); subset++) {
      Integer rest = missing.get(right[subset] & Long.MAX_VALUE);
      if (rest != null) {
        return subset << split | rest;
      }
    }
    return NONE;
  }

  private static void sumSubsets(long[] terms, int from, int to, long[] sums) {
    for (int subset = 1; subset < 1 << (to - from); subset++) {
      sums[subset] =
          sums[subset & (subset - 1)] + terms[from + Integer.numberOfTrailingZeros(subset)];
    }
  }
}
