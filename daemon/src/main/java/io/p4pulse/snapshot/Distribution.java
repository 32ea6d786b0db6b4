package io.p4pulse.snapshot;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An immutable weighted histogram of delays over {@link Bins}, in seconds. */
public final class Distribution {
  public static final Distribution EMPTY = new Distribution(new double[Bins.COUNT], 0, 0, 0);

  private static final List<Double> REPORTED_QUANTILES = List.of(0.5, 0.95, 0.99);

  private final double[] weights;
  private final double @Nullable [] squares;
  private final double count;
  private final double sum;
  private final double min;
  private final double max;

  /**
   * Makes a distribution of samples that each have weight 1. Without samples, min and max have no
   * meaning.
   */
  public Distribution(double[] weights, double sum, double min, double max) {
    this(weights, weights, sum, min, max);
  }

  private Distribution(
      double[] weights, double @Nullable [] squares, double sum, double min, double max) {
    boolean isValid = weights.length == Bins.COUNT;
    for (double weight : weights) {
      isValid &= weight >= 0;
    }
    if (!isValid) {
      throw new IllegalArgumentException("a distribution needs a weight of 0 or more in each bin");
    }
    this.weights = weights.clone();
    this.squares = squares == null ? null : squares.clone();
    this.count = Arrays.stream(weights).sum();
    this.sum = sum;
    this.min = min;
    this.max = max;
  }

  private Distribution(Distribution other, double @Nullable [] squares) {
    weights = other.weights;
    this.squares = squares == null ? null : squares.clone();
    count = other.count;
    sum = other.sum;
    min = other.min;
    max = other.max;
  }

  /**
   * A copy with each bin's sum of squared weights, from which the confidence intervals are
   * computed. If the argument is null, the copy has no confidence intervals.
   */
  public Distribution withSquares(double @Nullable [] given) {
    return new Distribution(this, given);
  }

  /**
   * A copy with confidence intervals, for a distribution that is a subset of {@code whole}. In each
   * bin, its samples are assumed to have the same weights as the samples of {@code whole}.
   */
  public Distribution asPartOf(Distribution whole, double @Nullable [] wholeSquares) {
    if (wholeSquares == null) {
      return withSquares(null);
    }
    double[] own = new double[Bins.COUNT];
    Arrays.setAll(
        own,
        bin ->
            weights[bin] * (whole.weights[bin] > 0 ? wholeSquares[bin] / whole.weights[bin] : 1));
    return withSquares(own);
  }

  /**
   * The samples that were added since an earlier state of this distribution. The result has this
   * distribution's minimum and maximum.
   */
  public Distribution since(Distribution earlier) {
    double[] gains = new double[Bins.COUNT];
    Arrays.setAll(gains, bin -> Math.max(0, weights[bin] - earlier.weights[bin]));
    return new Distribution(gains, null, Math.max(0, sum - earlier.sum), min, max);
  }

  /** Like {@link #since}, but with confidence intervals if both distributions have them. */
  public Distribution gainSince(Distribution earlier) {
    Distribution gain = since(earlier);
    double[] now = squares;
    double[] before = earlier.squares;
    if (now == null || before == null) {
      return gain;
    }
    // No sample has a weight below 1, so the sum of squared weights is at least the sum of weights.
    double[] gains = new double[Bins.COUNT];
    Arrays.setAll(
        gains,
        bin -> gain.weights[bin] > 0 ? Math.max(gain.weights[bin], now[bin] - before[bin]) : 0);
    return gain.withSquares(gains);
  }

  public double weight(int bin) {
    return weights[bin];
  }

  public double count() {
    return count;
  }

  public double sum() {
    return sum;
  }

  public OptionalDouble mean() {
    return ifAny(sum / count);
  }

  public OptionalDouble max() {
    return ifAny(max);
  }

  /**
   * Estimates a quantile by interpolating within its bin. The result always lies between the
   * minimum and the maximum.
   */
  public OptionalDouble quantile(double fraction) {
    double remaining = fraction * count;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      if (weights[bin] > 0 && remaining <= weights[bin]) {
        double low = Math.max(Bins.lowerSeconds(bin), min);
        double high = Math.min(Bins.upperSeconds(bin), max);
        return OptionalDouble.of(Math.min(high, low + (high - low) * remaining / weights[bin]));
      }
      remaining -= weights[bin];
    }
    return max();
  }

  /**
   * The smallest distribution whose sum and cumulative weights are at least those of this
   * distribution and those of the earlier one.
   */
  public Distribution atLeast(Distribution earlier) {
    double[] raised = new double[Bins.COUNT];
    double own = 0;
    double other = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      double before = Math.max(own, other);
      own += weights[bin];
      other += earlier.weights[bin];
      raised[bin] = Math.max(own, other) - before;
    }
    return new Distribution(raised, Math.max(sum, earlier.sum), min, max);
  }

  /**
   * The mean, minimum, maximum, quantiles and confidence intervals. The document is empty if there
   * are no samples.
   */
  public Document summary() {
    if (count == 0) {
      return Document.EMPTY;
    }
    Document quantiles = Document.EMPTY;
    for (double fraction : REPORTED_QUANTILES) {
      quantiles = quantiles.with(Double.toString(fraction), quantile(fraction).orElseThrow());
    }
    return Document.EMPTY
        .with("mean_seconds", sum / count)
        .with("min_seconds", min)
        .with("max_seconds", max)
        .with("quantiles", quantiles)
        .withAll(
            squares == null
                ? Document.EMPTY
                : new Margins(this, squares, min, max).describe(REPORTED_QUANTILES));
  }

  /** The bins that are not empty. */
  public List<Document> bins() {
    return histogram().list("histogram");
  }

  /** The bins that are not empty, as the field {@code histogram}. */
  public Document histogram() {
    return Document.EMPTY.withEach(
        "histogram",
        IntStream.range(0, Bins.COUNT).filter(bin -> weights[bin] > 0).boxed().toList(),
        bin ->
            Document.EMPTY
                .with("above_seconds", Bins.lowerSeconds(bin))
                .with("up_to_seconds", bin == Bins.COUNT - 1 ? max : Bins.upperSeconds(bin))
                .with("count", weights[bin])
                .with("squared_weights", squares == null ? null : squares[bin]));
  }

  private OptionalDouble ifAny(double value) {
    return count > 0 ? OptionalDouble.of(value) : OptionalDouble.empty();
  }
}
