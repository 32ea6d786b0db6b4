package io.p4pulse.measure.reorder;

import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Margins;

/** A prefix's share of packets out of order, with its 95% interval. */
record Share(double low, double high) {
  // A prefix with many flows at once has far fewer of its packets compared than the rest.
  private static final double LEAST_UNSEEN = 0.4;

  /**
   * Wilson's interval, which holds for few faults too.
   *
   * @param doubt by how many the compared packets may be fewer
   * @param unseen the share of all prefixes' packets that was not compared
   */
  static Share of(Counts counts, double doubt, double unseen) {
    double packets = (double) counts.amount();
    double faults = Math.min(packets, (double) counts.events());
    double deviations = Margins.Z * Math.sqrt(Math.max(LEAST_UNSEEN, unseen));
    return new Share(
        bound(faults, packets, -deviations),
        bound(faults, Math.max(faults, packets - doubt), deviations));
  }

  /** For counts of every packet. */
  static Share exactly(Counts counts) {
    double share = (double) counts.events() / (double) counts.amount();
    return new Share(share, share);
  }

  Document describe() {
    return Document.EMPTY.with("share_low", low).with("share_high", high);
  }

  private static double bound(double faults, double packets, double deviations) {
    double square = deviations * deviations;
    double margin = deviations * Math.sqrt(faults * (1 - faults / packets) + square / 4);
    return (faults + square / 2 + margin) / (packets + square);
  }
}
