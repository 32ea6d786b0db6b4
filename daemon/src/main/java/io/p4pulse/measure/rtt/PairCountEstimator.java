package io.p4pulse.measure.rtt;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Margins;

/**
 * Estimates how many segment-ACK pairs would have been timed if the RTT table had room for every
 * segment. The load changes over time, so each poll is estimated separately.
 */
final class PairCountEstimator implements Kept {
  /**
   * Running totals. A record that replaces another counts as offered, but does not increase the
   * number that are kept.
   */
  record Reading(double offered, double kept, double pairs, double squares) {}

  private double missed;
  private double variance;
  private double offeredPerKept = 1;

  void add(Reading before, Reading now) {
    double offered = now.offered - before.offered;
    double kept = now.kept - before.kept;
    double pairs = Math.max(0, now.pairs - before.pairs);
    // An ACK may arrive in a later poll than its segment, so a poll without new records keeps the
    // previous ratio.
    if (kept > 0) {
      offeredPerKept = Math.max(1, offered / kept);
    }
    missed += (offeredPerKept - 1) * pairs;
    double spread = now.squares - before.squares - (kept > 0 ? pairs * pairs / kept : 0);
    variance += offeredPerKept * (offeredPerKept - 1) * Math.max(0, spread);
  }

  /** Clears the estimate. Call this when the totals that it is added to have been reset to 0. */
  void reset() {
    missed = 0;
    variance = 0;
  }

  double estimate(double timed) {
    return timed + missed;
  }

  Document describe(double timed) {
    double margin = Margins.Z * Math.sqrt(variance);
    return timed == 0
        ? Document.EMPTY
        : Document.EMPTY
            .with("estimated_pairs", estimate(timed))
            .with("estimated_pairs_low", Math.max(timed, estimate(timed) - margin))
            .with("estimated_pairs_high", estimate(timed) + margin);
  }

  @Override
  public String key() {
    return "rtt.missed_pairs.1";
  }

  @Override
  public long[] save() {
    return new long[] {Double.doubleToLongBits(missed), Double.doubleToLongBits(variance)};
  }

  @Override
  public void restore(long[] words, Origin origin) {
    missed = Totals.amount(words[0], 0);
    variance = Totals.amount(words[1], 0);
  }
}
