package io.p4pulse.measure.finecomb;

import com.google.common.primitives.Doubles;
import io.p4pulse.snapshot.Margins;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * The packets lost up to a sync packet: the difference of the two ends' running counts, less those
 * that were only late, plus those that came early.
 *
 * @param low with {@code high}, a 95% interval of confidence; certain if every packet is sampled
 * @param surelyLow a bound wide enough to hold over millions of intervals
 * @param isClear false if the stashes could not tell how many packets crossed
 */
record Boundary(
    long sent, double estimate, double low, double high, double surelyLow, boolean isClear) {
  private static final double SURE = 6;

  /** Of one substash: the entries that crossed the boundary, and those that may have. */
  private record Crossers(int known, int unknown) {}

  static Boundary between(Comparison earlier, Comparison later) {
    long sent = earlier.sent().packetsAfter();
    double missing = (double) (sent - earlier.received().buckets().packetsAfter());
    // Where the traffic pauses, nothing can cross.
    double least =
        missing - Math.min(earlier.sent().packets(), later.received().buckets().packets());
    double most =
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
    Crossers late = late(before, after);
    Crossers early = early(before, after);
    double share = before.bank().probability();
    double estimate = missing - (late.known() - early.known()) / share;
    if (hasOverflowed(earlier, later, clearest)) {
      // The crossers that the stash did hold make a better guess, but prove nothing.
      double guess = Doubles.constrainToRange(estimate, least, most);
      return new Boundary(sent, guess, least, most, least, least == most);
    }
    double low = estimate - late.unknown() / share;
    int sampled = late.known() + late.unknown() + early.known() + early.unknown();
    return new Boundary(
        sent,
        Doubles.constrainToRange(estimate, least, most),
        Doubles.constrainToRange(low - margin(Margins.Z, sampled, share), least, most),
        Doubles.constrainToRange(
            estimate + early.unknown() / share + margin(Margins.Z, sampled, share), least, most),
        Doubles.constrainToRange(low - margin(SURE, sampled, share), least, most),
        true);
  }

  private static boolean hasOverflowed(Comparison earlier, Comparison later, int bank) {
    return earlier.banks().get(bank).hasOverflowed() || later.banks().get(bank).hasOverflowed();
  }

  private static double clarity(Comparison interval, int bank) {
    Recovery recovery = interval.banks().get(bank);
    return recovery.bank().probability() * recovery.usefulBuckets() / recovery.bank().buckets();
  }

  // The score interval of a Poisson count, which stays wide when the sample holds no crosser.
  private static double margin(double deviations, int sampled, double share) {
    double half = deviations / 2;
    return deviations * (half + Math.sqrt(sampled + half * half)) * Math.sqrt(1 - share) / share;
  }

  // Either interval's bucket can tell, if it is useful. But a packet that is among both the first
  // and the last of its interval may have crossed the other boundary.
  private static Crossers late(Recovery before, Recovery after) {
    Stash stash = after.stash();
    int known = 0;
    int unknown = 0;
    for (int entry = 0; entry < stash.edge(); entry++) {
      long digest = stash.digest(entry);
      if (before.isUseful(digest)) {
        known += before.tookFromAfter(entry) ? 1 : 0;
      } else if (after.gaveUp(entry) && entry < stash.size() - stash.edge()) {
        known++;
      } else if (after.gaveUp(entry) || !after.isUseful(digest)) {
        unknown++;
      }
    }
    return new Crossers(known, unknown);
  }

  private static Crossers early(Recovery before, Recovery after) {
    Stash stash = before.stash();
    int known = 0;
    int unknown = 0;
    for (int entry = stash.size() - stash.edge(); entry < stash.size(); entry++) {
      long digest = stash.digest(entry);
      if (after.isUseful(digest)) {
        known += after.tookFromBefore(entry) ? 1 : 0;
      } else if (before.gaveUp(entry) && entry >= stash.edge()) {
        known++;
      } else if (before.gaveUp(entry) || !before.isUseful(digest)) {
        unknown++;
      }
    }
    return new Crossers(known, unknown);
  }
}
