package io.p4pulse.measure.rtt;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Margins;

/**
 * Estimates the pairs that a table with room for all would have timed. The load changes, so it goes
 * poll by poll.
 */
final class PairCount implements Kept {
  /** Running totals. Each record that another replaces is one fewer that is kept. */
  record Reading(double offered, double kept, double pairs, double squares) {}

  private double missed;
  private double variance;
  private double thinning = 1;

  void add(Reading before, Reading now) {
    double offered = now.offered - before.offered;
    double kept = now.kept - before.kept;
    double pairs = Math.max(0, now.pairs - before.pairs);
    // ACKs may come in a poll after their segments.
    if (kept > 0) {
      thinning = Math.max(1, offered / kept);
    }
    missed += (thinning - 1) * pairs;
    double spread = now.squares - before.squares - (kept > 0 ? pairs * pairs / kept : 0);
    variance += thinning * (thinning - 1) * Math.max(0, spread);
  }

  /** The totals that it adds to have fallen to 0. */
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
