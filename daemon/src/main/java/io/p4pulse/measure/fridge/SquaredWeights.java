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

/** Each bin's sum of squared weights, for pooled fridges: what the error bars come from. */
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
    // What it holds is in the unit of other rules, and must not be read under these.
    target.clearRegister(totals.key());
    totals.restart(target);
  }

  /** Takes the totals of the same poll. */
  void poll(Switch target, Layout layout, Distribution delays, double samples)
      throws SwitchException {
    if (target.multiplies()) {
      totals.setUnit(CorrectionRules.squareUnit(layout.fridges()));
      if (samples != countedSamples) {
        totals.poll(target);
      }
    } else if (samples > countedSamples) {
      // The switch keeps none, so each bin's weights are taken to be those of a steady rate.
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

  /** The totals were raised by an estimate, which is no more certain than the samples behind it. */
  void extend(Distribution raised) {
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      if (counted.weight(bin) > 0) {
        double factor = raised.weight(bin) / counted.weight(bin);
        totals.add(bin, totals.get(bin) * (factor * factor - 1));
      }
    }
    counted = raised;
  }

  /** No weight is below 1, whatever a read in mid-packet may say. */
  double[] of(Distribution delays) {
    double[] squares = new double[Bins.COUNT];
    Arrays.setAll(
        squares, bin -> delays.weight(bin) > 0 ? Math.max(totals.get(bin), delays.weight(bin)) : 0);
    return squares;
  }

  /** The number of pairs, whose interval closes as the weights near 1. */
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
