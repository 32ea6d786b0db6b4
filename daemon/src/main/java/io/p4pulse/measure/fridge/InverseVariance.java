package io.p4pulse.measure.fridge;

import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import java.util.List;

/**
 * Combines fridges that each have their own histogram row by inverse-variance weighting, which is
 * the method of the thesis that describes fridges.
 */
final class InverseVariance {
  private InverseVariance() {}

  // Each bin is the weighted mean of the fridges' estimates. A fridge's weight is the inverse of
  // its sum of squared sample weights. A fridge with no sample in the bin has no variance estimate,
  // and is left out.
  static Distribution combine(List<Fridge> fridges, HistogramTotals histogram, Totals squares) {
    double[] weights = new double[Bins.COUNT];
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      double weighted = 0;
      double precision = 0;
      for (int row = 0; row < fridges.size(); row++) {
        double p = fridges.get(row).probability();
        double variance =
            squares.get(row * Bins.COUNT + bin) / CorrectionRules.UNIT_SQUARE / (p * p);
        if (variance > 0) {
          weighted += histogram.weight(row, bin) / variance;
          precision += 1 / variance;
        }
      }
      weights[bin] = precision > 0 ? weighted / precision : 0;
    }
    // No confidence interval is given, because the bias of this method is larger than the interval
    // would be.
    return histogram.reweighted(weights).withSquares(null);
  }
}
