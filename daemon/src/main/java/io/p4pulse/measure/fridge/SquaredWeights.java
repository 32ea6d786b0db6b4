package io.p4pulse.measure.fridge;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Margins;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Arrays;

/**
 * Keeps each bin's sum of squared sample weights for pooled fridges. The confidence intervals are
 * computed from these sums.
 */
final class SquaredWeights {
  private final Totals totals;
  private Distribution counted = Distribution.EMPTY;
  private double countedSamples = Double.NaN;

  SquaredWeights(Pair pair) {
    totals = new Totals(pair.key() + ".squares", Bins.COUNT);
  }

  Kept kept() {
    return totals;
  }

  void restart(Switch target) throws SwitchException {
    // The register's contents are scaled for the previous rules, and must not be read with the new
    // scale.
    target.clearRegister(totals.key());
    totals.restart(target);
  }

  /** Updates the sums. The delays and the sample count must come from the same poll. */
  void poll(Switch target, Layout layout, Distribution delays, double samples)
      throws SwitchException {
    if (target.multiplies()) {
      totals.setUnit(CorrectionRules.squareUnit(layout.fridges()));
      if (samples != countedSamples) {
        totals.poll(target);
      }
    } else if (samples > countedSamples) {
      // This switch keeps no squares, so each bin's weights are estimated by assuming a steady
      // request rate.
      Distribution gain = delays.since(counted);
      Load load = Load.observed(layout, gain, samples - countedSamples);
      boolean isLight = Load.isLight(layout, gain.count(), samples - countedSamples);
      for (int bin : load.bins()) {
        double weight = 1 / layout.survival(isLight ? 0 : load.requestsIn(bin));
        totals.add(bin, gain.weight(bin) * Math.min(weight, gain.weight(bin)));
      }
    }
    counted = delays;
    countedSamples = samples;
  }

  /**
   * Scales the sums after an estimate was added to the histogram. The estimate is no more certain
   * than the samples that it is based on.
   */
  void extend(Distribution raised) {
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      if (counted.weight(bin) > 0) {
        double factor = raised.weight(bin) / counted.weight(bin);
        totals.add(bin, totals.get(bin) * (factor * factor - 1));
      }
    }
    counted = raised;
  }

  /**
   * Returns the sum for each bin. No weight is below 1, so a sum is never below the bin's weight,
   * even if the registers were read in the middle of an update.
   */
  double[] of(Distribution delays) {
    double[] squares = new double[Bins.COUNT];
    Arrays.setAll(
        squares, bin -> delays.weight(bin) > 0 ? Math.max(totals.get(bin), delays.weight(bin)) : 0);
    return squares;
  }

  /**
   * Describes the estimated number of pairs. Its confidence interval shrinks to zero as the weights
   * approach 1.
   */
  static Document pairs(Distribution delays, double[] squares, double scale) {
    double count = delays.count();
    double margin = Margins.Z * Math.sqrt(Math.max(0, Arrays.stream(squares).sum() - count));
    return count == 0
        ? Document.EMPTY
        : Document.EMPTY
            .with("estimated_pairs", scale * count)
            .with("estimated_pairs_low", scale * Math.max(0, count - margin))
            .with("estimated_pairs_high", scale * (count + margin));
  }
}
