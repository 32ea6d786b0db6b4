package io.p4pulse.snapshot;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Computes the 95% confidence intervals of a distribution's mean and quantiles from each bin's sum
 * of squared weights. The samples are assumed to be independent draws from the path's true
 * distribution of delays.
 */
public final class Margins {
  /** The number of standard errors on each side of a 95% confidence interval. */
  public static final double Z = 1.96;

  private final Distribution distribution;
  private final double[] squares;
  private final double allSquares;
  private final double min;
  private final double max;

  Margins(Distribution distribution, double[] squares, double min, double max) {
    this.distribution = distribution;
    this.squares = squares;
    this.min = min;
    this.max = max;
    allSquares = Arrays.stream(squares).sum();
  }

  /**
   * The intervals as JSON fields. A bound is left out if there are too few samples to estimate it.
   */
  Document describe(List<Double> fractions) {
    double count = distribution.count();
    double effective = count * count / allSquares;
    Document document = Document.EMPTY.with("effective_samples", effective);
    if (effective >= 2) {
      double mean = distribution.sum() / count;
      double margin = Z * errorOfMean(mean) * Math.sqrt(effective / (effective - 1));
      document =
          document
              .with("mean_low_seconds", Math.max(0, mean - margin))
              .with("mean_high_seconds", mean + margin);
    }
    Document lows = Document.EMPTY;
    Document highs = Document.EMPTY;
    for (double fraction : fractions) {
      lows = lows.with(Double.toString(fraction), bound(fraction, -1));
      highs = highs.with(Double.toString(fraction), bound(fraction, 1));
    }
    return document.with("quantiles_low", lows).with("quantiles_high", highs);
  }

  private double errorOfMean(double mean) {
    double sum = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      if (squares[bin] > 0) {
        double offset = (low(bin) + high(bin)) / 2 - mean;
        double width = high(bin) - low(bin);
        sum += squares[bin] * (offset * offset + width * width / 12);
      }
    }
    return Math.sqrt(sum) / distribution.count();
  }

  // Woodruff's method: compute a confidence interval for the quantile's rank, and look up the
  // delays at its ends in the distribution.
  private @Nullable Double bound(double fraction, int side) {
    double remaining = fraction * distribution.count();
    double below = 0;
    int bin = 0;
    for (; bin < Bins.COUNT - 1 && remaining > distribution.weight(bin); bin++) {
      remaining -= distribution.weight(bin);
      below += squares[bin];
    }
    below += squares[bin] * remaining / distribution.weight(bin);
    double rest = 1 - fraction;
    double error =
        Math.sqrt(rest * rest * below + fraction * fraction * Math.max(0, allSquares - below))
            / distribution.count();
    double rank = fraction + side * Z * error;
    if (!(rank > 0 && rank < 1)) {
      return null;
    }
    double bound = distribution.quantile(rank).orElseThrow();
    double estimate = distribution.quantile(fraction).orElseThrow();
    double interpolationError =
        unevenness(bin) * (side < 0 ? estimate - low(bin) : high(bin) - estimate);
    return Math.max(0, estimate + side * Math.hypot(bound - estimate, interpolationError));
  }

  // Interpolation assumes that the samples are spread evenly within a bin. The more the bin's
  // density differs from that of a neighbouring bin, the less that holds. The result is from 0
  // (even) to 1.
  private double unevenness(int bin) {
    double worst = -1;
    for (int other : new int[] {bin - 1, bin + 1}) {
      if (other >= 0 && other < Bins.COUNT && high(other) > low(other)) {
        double ratio = density(other) / density(bin);
        worst = Math.max(worst, 1 - Math.min(ratio, 1 / ratio));
      }
    }
    return worst >= 0 ? worst * worst : 1;
  }

  private double density(int bin) {
    return distribution.weight(bin) / (high(bin) - low(bin));
  }

  private double low(int bin) {
    return Math.max(Bins.lowerSeconds(bin), min);
  }

  private double high(int bin) {
    return Math.min(Bins.upperSeconds(bin), max);
  }
}
