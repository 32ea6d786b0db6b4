package io.p4pulse.measure.finecomb;

import com.google.common.math.DoubleMath;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.Locale;

/**
 * The sampling that one link's loss and reordering call for, as a level: the probability is 2 to
 * the minus level.
 */
final class LinkNeed {
  // Samples in useful buckets peak where a bucket expects about one fault.
  private static final double FAULTS_PER_BUCKET = 0.7;
  private static final double STASH_IN_USE = 0.5;
  // Trouble is answered soon, and calm only when it has lasted.
  private static final int INTERVALS_TO_THIN = 3;
  private static final int INTERVALS_TO_THICKEN = 30;
  private static final double UNSTRAINED = -2;

  private final Deque<Double> ideals = new ArrayDeque<>();
  private int level;
  private boolean isHeldByStash;
  private String reason = "";

  int level() {
    return level;
  }

  boolean isHeldByStash() {
    return level > 0 && isHeldByStash;
  }

  String reason() {
    return reason;
  }

  /** Until intervals say otherwise. */
  void assume(int loaded) {
    level = ideals.isEmpty() ? loaded : level;
  }

  void observe(Recovery recovery, long packets) {
    Bank bank = recovery.bank();
    double present = -DoubleMath.log2(bank.probability());
    double useful = Math.max(0.5, recovery.usefulBuckets()) / bank.buckets();
    double depth = recovery.hasOverflowed() ? 2 : depthInUse(recovery);
    double forLoss = DoubleMath.log2(-Math.log(useful) / FAULTS_PER_BUCKET + Double.MIN_NORMAL);
    double forStash = DoubleMath.log2(depth / STASH_IN_USE);
    // With fewer samples than buckets, thinning would mend nothing.
    double thinnest =
        Math.min(SamplingLevel.HIGHEST_LEVEL, DoubleMath.log2((double) packets / bank.buckets()));
    ideals.addFirst(
        Math.max(UNSTRAINED, Math.min(thinnest, present + Math.max(forLoss, forStash))));
    if (ideals.size() > INTERVALS_TO_THICKEN) {
      ideals.removeLast();
    }
    double least = ideals.stream().limit(INTERVALS_TO_THIN).min(Double::compare).orElseThrow();
    double most = Collections.max(ideals);
    if (ideals.size() >= INTERVALS_TO_THIN && least > level + 1) {
      level = (int) Math.round(least);
    } else if (ideals.size() == INTERVALS_TO_THICKEN && most < level - 1) {
      level = (int) Math.max(0, Math.round(most));
    } else {
      return;
    }
    isHeldByStash = forStash > forLoss;
    reason =
        String.format(
            Locale.ROOT,
            "%.0f%% of the buckets are useful, and the stash %s",
            100 * useful,
            depth > 1 ? "overflows" : "is " + Math.round(100 * depth) + "% in use");
  }

  // How far from a boundary a packet lay that had crossed it, as a share of the substash.
  private static double depthInUse(Recovery recovery) {
    Stash stash = recovery.stash();
    int deepest = 0;
    for (int entry = 0; entry < stash.size(); entry++) {
      if (recovery.gaveUp(entry)) {
        deepest = Math.max(deepest, Math.min(entry + 1, stash.size() - entry));
      }
    }
    return (double) deepest / Math.max(1, recovery.bank().substash());
  }
}
