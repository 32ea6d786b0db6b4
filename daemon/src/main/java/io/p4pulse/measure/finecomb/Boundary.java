package io.p4pulse.measure.finecomb;

import com.google.common.primitives.Doubles;
import io.p4pulse.snapshot.Margins;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * The number of packets lost up to a sync packet. This is the difference between the two ends'
 * running counts, minus the packets that arrived late, plus the packets that arrived early.
 *
 * @param low the lower end of a 95% confidence interval whose upper end is {@code high}; the
 *     interval is certain if every packet is sampled
 * @param surelyLow a lower bound with enough margin to hold over millions of intervals
 * @param isClear false if the stashes could not show how many packets crossed the boundary
 */
record Boundary(
    long sent, double estimate, double low, double high, double surelyLow, boolean isClear) {
  private static final double SURE_DEVIATIONS = 6;

  /**
   * The number of entries of one substash that are known to have crossed the boundary, and the
   * number that may have.
   */
  private record CrossingPackets(int known, int unknown) {}

  static Boundary between(Comparison earlier, Comparison later) {
    long sent = earlier.sent().packetsAfter();
    double missing = (double) (sent - earlier.received().buckets().packetsAfter());
    // No more packets can cross the boundary than the adjacent intervals contain, so none can cross
    // where the traffic pauses.
    double minLost =
        missing - Math.min(earlier.sent().packets(), later.received().buckets().packets());
    double maxLost =
        missing + Math.min(earlier.received().buckets().packets(), later.sent().packets());
    int clearest =
        IntStream.range(0, earlier.banks().size())
            .boxed()
            .max(
                Comparator.comparing((Integer bank) -> !hasOverflowed(earlier, later, bank))
                    .thenComparingDouble(bank -> clarity(earlier, bank) + clarity(later, bank)))
            .orElseThrow();
    Recovery before = earlier.banks().get(clearest);
    Recovery after = later.banks().get(clearest);
    CrossingPackets late = late(before, after);
    CrossingPackets early = early(before, after);
    double share = before.bank().probability();
    double estimate = missing - (late.known() - early.known()) / share;
    if (hasOverflowed(earlier, later, clearest)) {
      // The crossing packets that did fit in the stash improve the estimate, but cannot narrow the
      // bounds.
      double guess = Doubles.constrainToRange(estimate, minLost, maxLost);
      return new Boundary(sent, guess, minLost, maxLost, minLost, minLost == maxLost);
    }
    double low = estimate - late.unknown() / share;
    int sampled = late.known() + late.unknown() + early.known() + early.unknown();
    return new Boundary(
        sent,
        Doubles.constrainToRange(estimate, minLost, maxLost),
        Doubles.constrainToRange(low - margin(Margins.Z, sampled, share), minLost, maxLost),
        Doubles.constrainToRange(
            estimate + early.unknown() / share + margin(Margins.Z, sampled, share),
            minLost,
            maxLost),
        Doubles.constrainToRange(low - margin(SURE_DEVIATIONS, sampled, share), minLost, maxLost),
        true);
  }

  private static boolean hasOverflowed(Comparison earlier, Comparison later, int bank) {
    return earlier.banks().get(bank).hasOverflowed() || later.banks().get(bank).hasOverflowed();
  }

  private static double clarity(Comparison interval, int bank) {
    Recovery recovery = interval.banks().get(bank);
    return recovery.bank().probability() * recovery.usefulBuckets() / recovery.bank().buckets();
  }

  // The score interval of a Poisson count, which stays wide when no sampled packet crossed the
  // boundary.
  private static double margin(double deviations, int sampled, double share) {
    double half = deviations / 2;
    return deviations * (half + Math.sqrt(sampled + half * half)) * Math.sqrt(1 - share) / share;
  }

  // The packet's bucket in either interval can show whether it crossed, if that bucket is useful.
  // However, a packet that is among both the first and the last of its interval may have crossed
  // the other boundary.
  private static CrossingPackets late(Recovery before, Recovery after) {
    Stash stash = after.stash();
    int known = 0;
    int unknown = 0;
    for (int entry = 0; entry < stash.edge(); entry++) {
      long digest = stash.digest(entry);
      if (before.isUseful(digest)) {
        known += before.wasMovedInFromAfter(entry) ? 1 : 0;
      } else if (after.wasMovedOut(entry) && entry < stash.size() - stash.edge()) {
        known++;
      } else if (after.wasMovedOut(entry) || !after.isUseful(digest)) {
        unknown++;
      }
    }
    return new CrossingPackets(known, unknown);
  }

  private static CrossingPackets early(Recovery before, Recovery after) {
    Stash stash = before.stash();
    int known = 0;
    int unknown = 0;
    for (int entry = stash.size() - stash.edge(); entry < stash.size(); entry++) {
      long digest = stash.digest(entry);
      if (after.isUseful(digest)) {
        known += after.wasMovedInFromBefore(entry) ? 1 : 0;
      } else if (before.wasMovedOut(entry) && entry >= stash.edge()) {
        known++;
      } else if (before.wasMovedOut(entry) || !before.isUseful(digest)) {
        unknown++;
      }
    }
    return new CrossingPackets(known, unknown);
  }
}
