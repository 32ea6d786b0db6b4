package io.p4pulse.measure.finecomb;

import com.google.common.math.DoubleMath;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.Locale;

/**
 * Chooses the sampling level that suits one link's loss and reordering. The sampling probability is
 * 2^-level.
 */
final class SamplingNeed {
  // The number of samples in useful buckets is highest when each bucket expects about one lost or
  // misplaced packet.
  private static final double FAULTS_PER_BUCKET = 0.7;
  private static final double TARGET_STASH_USE = 0.5;
  // Sampling is reduced quickly when a problem appears, and increased only after a long period
  // without one.
  private static final int INTERVALS_TO_SAMPLE_LESS = 3;
  private static final int INTERVALS_TO_SAMPLE_MORE = 30;
  private static final double MIN_IDEAL_LEVEL = -2;

  private final Deque<Double> idealLevels = new ArrayDeque<>();
  private int level;
  private boolean isLimitedByStash;
  private String reason = "";

  int level() {
    return level;
  }

  boolean isLimitedByStash() {
    return level > 0 && isLimitedByStash;
  }

  String reason() {
    return reason;
  }

  /** Assumes the level that is loaded in the switch, until an interval has been observed. */
  void assume(int loaded) {
    level = idealLevels.isEmpty() ? loaded : level;
  }

  void observe(Recovery recovery, long packets) {
    Bank bank = recovery.bank();
    double present = -DoubleMath.log2(bank.probability());
    double useful = Math.max(0.5, recovery.usefulBuckets()) / bank.buckets();
    double depth = recovery.hasOverflowed() ? 2 : depthInUse(recovery);
    double forLoss = DoubleMath.log2(-Math.log(useful) / FAULTS_PER_BUCKET + Double.MIN_NORMAL);
    double forStash = DoubleMath.log2(depth / TARGET_STASH_USE);
    // Sampling fewer packets than there are buckets would not help.
    double maxLevel =
        Math.min(SamplingLevel.MAX_LEVEL, DoubleMath.log2((double) packets / bank.buckets()));
    idealLevels.addFirst(
        Math.max(MIN_IDEAL_LEVEL, Math.min(maxLevel, present + Math.max(forLoss, forStash))));
    if (idealLevels.size() > INTERVALS_TO_SAMPLE_MORE) {
      idealLevels.removeLast();
    }
    double least =
        idealLevels.stream().limit(INTERVALS_TO_SAMPLE_LESS).min(Double::compare).orElseThrow();
    double most = Collections.max(idealLevels);
    if (idealLevels.size() >= INTERVALS_TO_SAMPLE_LESS && least > level + 1) {
      level = (int) Math.round(least);
    } else if (idealLevels.size() == INTERVALS_TO_SAMPLE_MORE && most < level - 1) {
      level = (int) Math.max(0, Math.round(most));
    } else {
      return;
    }
    isLimitedByStash = forStash > forLoss;
    reason =
        String.format(
            Locale.ROOT,
            "%.0f%% of the buckets are useful (hold the same packets at both ends), and the stash"
                + " %s",
            100 * useful,
            depth > 1 ? "overflows" : "is " + Math.round(100 * depth) + "% in use");
  }

  // Returns the greatest distance from a boundary of any packet that crossed it, as a share of the
  // substash size.
  private static double depthInUse(Recovery recovery) {
    Stash stash = recovery.stash();
    int deepest = 0;
    for (int entry = 0; entry < stash.size(); entry++) {
      if (recovery.wasMovedOut(entry)) {
        deepest = Math.max(deepest, Math.min(entry + 1, stash.size() - entry));
      }
    }
    return (double) deepest / Math.max(1, recovery.bank().substash());
  }
}
