package io.p4pulse.measure.fridge;

import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Margins;

/** The best layout for a load, and the errors to expect with that layout. */
public record FridgePlan(Load load, Layout layout, double pairs) {
  /** Plans the layout. The errors are those of an estimate from the given number of pairs. */
  public static FridgePlan of(Load load, int slots, boolean mayBeSeveral, double pairs) {
    return new FridgePlan(load, new Placer(load).best(slots, mayBeSeveral), pairs);
  }

  /** Half the width of the 95% confidence interval of a quantile, relative to that quantile. */
  public double margin(double fraction) {
    return Margins.Z * load.error(layout, fraction, pairs);
  }

  public double marginOfCount() {
    return Margins.Z * load.errorOfCount(layout, pairs);
  }

  /** Returns delays that are uniformly distributed on a logarithmic scale. */
  public static Distribution logUniform(double shortest, double longest) {
    double[] weights = new double[Bins.COUNT];
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      double low = Math.max(shortest, Bins.lowerSeconds(bin));
      weights[bin] = Math.max(0, Math.log(Math.min(longest, Bins.upperSeconds(bin)) / low));
    }
    return new Distribution(weights, longest - shortest, shortest, longest);
  }
}
