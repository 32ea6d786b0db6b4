package io.p4pulse.measure.reorder;

import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Margins;

/** The 95% confidence interval of a prefix's share of out-of-order packets. */
record ShareInterval(double low, double high) {
  // A lower bound on the share of unchecked packets. A prefix with many concurrent flows has a far
  // smaller share of its packets compared than other prefixes.
  private static final double MIN_UNSEEN_SHARE = 0.4;

  /**
   * Returns the Wilson score interval, which is valid even for few out-of-order packets.
   *
   * @param uncertainty how much lower the true number of compared packets may be
   * @param unseen the share of all prefixes' packets that was not compared
   */
  static ShareInterval of(Counts counts, double uncertainty, double unseen) {
    double packets = (double) counts.amount();
    double outOfOrder = Math.min(packets, (double) counts.events());
    double deviations = Margins.Z * Math.sqrt(Math.max(MIN_UNSEEN_SHARE, unseen));
    return new ShareInterval(
        bound(outOfOrder, packets, -deviations),
        bound(outOfOrder, Math.max(outOfOrder, packets - uncertainty), deviations));
  }

  /** Returns an interval of zero width, for counts that include every packet. */
  static ShareInterval exactly(Counts counts) {
    double share = (double) counts.events() / (double) counts.amount();
    return new ShareInterval(share, share);
  }

  Document describe() {
    return Document.EMPTY.with("share_low", low).with("share_high", high);
  }

  private static double bound(double outOfOrder, double packets, double deviations) {
    double square = deviations * deviations;
    double margin = deviations * Math.sqrt(outOfOrder * (1 - outOfOrder / packets) + square / 4);
    return (outOfOrder + square / 2 + margin) / (packets + square);
  }
}
