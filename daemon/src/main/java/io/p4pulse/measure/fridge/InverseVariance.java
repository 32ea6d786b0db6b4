package io.p4pulse.measure.fridge;

import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import java.util.List;

/** The thesis's way to combine fridges that each have a row of the histogram. */
final class InverseVariance {
  private InverseVariance() {}

  // In each bin, the mean of the fridges' estimates, each weighted by the inverse of its sum of
  // squared weights. A fridge with no sample in the bin has no variance to go by, and no say.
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
    // Its bias outweighs any interval.
    return histogram.reweighted(weights).withSquares(null);
  }
}
