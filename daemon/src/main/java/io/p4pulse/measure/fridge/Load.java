package io.p4pulse.measure.fridge;

import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * What fridges are up against.
 *
 * @param rate requests a second, as a waiting request sees them go by
 * @param delays of the answered requests; not empty
 */
public record Load(double rate, Distribution delays) {
  /** The quantiles whose errors a layout keeps small. */
  public static final List<Double> QUANTILES = List.of(0.5, 0.95, 0.99);

  // Registers are not read at one instant, which hides any lighter load.
  private static final double LIGHTEST = 0.99;
  private static final double HIGHEST_RATE = 1e11;
  private static final int BISECTIONS = 20;
  // So few samples, each so many times as heavy as the lightest, count for this share at most.
  private static final double FEW = 16;
  private static final double HEAVY = 30;
  private static final double MOST_OF_FEW = 0.004;

  /**
   * Finds the rate from how much the samples weigh. That needs no clock, so it holds for bursts and
   * for a capture that is read at full speed.
   */
  static Load observed(Layout layout, Distribution delays, double samples) {
    double wanted = Math.min(samples, LIGHTEST * delays.count() * layout.survival(0));
    double low = 1 / HIGHEST_RATE;
    double high = HIGHEST_RATE;
    for (int i = 0; i < BISECTIONS; i++) {
      Load middle = new Load(Math.sqrt(low * high), delays);
      if (middle.samples(layout) > wanted) {
        low = middle.rate;
      } else {
        high = middle.rate;
      }
    }
    return new Load(low, delays);
  }

  /** The same at a rate that the clock tells, if too few requests were lost to tell one. */
  Load within(double clockRate, Layout layout) {
    boolean isBound = samples(layout) > (LIGHTEST - 0.001) * delays.count() * layout.survival(0);
    return isBound && clockRate < rate ? new Load(clockRate, delays) : this;
  }

  /** The same, but a few very heavy samples do not reach down to the highest quantile. */
  Load steadied(Layout layout) {
    double[] weights = IntStream.range(0, Bins.COUNT).mapToDouble(delays::weight).toArray();
    int[] heavy =
        Arrays.stream(bins())
            .filter(bin -> HEAVY * layout.survival(requestsIn(bin)) < layout.survival(0))
            .toArray();
    double samples =
        Arrays.stream(heavy)
            .mapToDouble(bin -> weights[bin] * layout.survival(requestsIn(bin)))
            .sum();
    double weight = Arrays.stream(heavy).mapToDouble(bin -> weights[bin]).sum();
    double most = MOST_OF_FEW * (delays.count() - weight);
    if (samples >= FEW || weight <= most || most <= 0) {
      return this;
    }
    Arrays.stream(heavy).forEach(bin -> weights[bin] *= most / weight);
    return new Load(
        rate,
        new Distribution(
            weights, delays.sum(), delays.quantile(0).orElseThrow(), delays.max().orElseThrow()));
  }

  /** Whether nearly every request that entered was still there for its response. */
  static boolean isLight(Layout layout, double pairs, double samples) {
    return samples >= LIGHTEST * pairs * layout.survival(0);
  }

  /** The requests that go by during a delay in this bin. */
  double requestsIn(int bin) {
    return rate * Bins.middleSeconds(bin);
  }

  /** The same for a quantile of the delays. */
  double requestsWithin(double fraction) {
    return rate * quantile(fraction);
  }

  double quantile(double fraction) {
    return Math.max(1e-9, delays.quantile(fraction).orElseThrow());
  }

  int[] bins() {
    return IntStream.range(0, Bins.COUNT).filter(bin -> delays.weight(bin) > 0).toArray();
  }

  /** The standard error of a quantile, relative to it, after so many pairs. */
  public double error(Layout layout, double fraction, double pairs) {
    double[] shares = errorShares(fraction);
    double variance = 0;
    for (int bin : bins()) {
      variance += shares[bin] / layout.survival(requestsIn(bin));
    }
    return Math.sqrt(variance / pairs);
  }

  /** The same for the number of pairs. */
  public double errorOfCount(Layout layout, double pairs) {
    double variance = 0;
    for (int bin : bins()) {
      variance += delays.weight(bin) / delays.count() * (1 / layout.survival(requestsIn(bin)) - 1);
    }
    return Math.sqrt(variance / pairs);
  }

  /** What each bin adds to a quantile's relative variance, for each unit of its samples' weight. */
  double[] errorShares(double fraction) {
    double reach = Math.min(fraction, 1 - fraction) / 2;
    double slope = Math.log(quantile(fraction + reach) / quantile(fraction - reach)) / (2 * reach);
    double[] shares = new double[Bins.COUNT];
    double before = 0;
    for (int bin : bins()) {
      double share = delays.weight(bin) / delays.count();
      double below = Math.max(0, Math.min(share, fraction - before));
      shares[bin] =
          slope
              * slope
              * (below * (1 - fraction) * (1 - fraction) + (share - below) * fraction * fraction);
      before += share;
    }
    return shares;
  }

  String text() {
    return String.format(
        Locale.ROOT,
        "%.0f requests a second, with delays of %.3g s at p50 and %.3g s at p99",
        rate,
        quantile(0.5),
        quantile(0.99));
  }

  private double samples(Layout layout) {
    double sum = 0;
    for (int bin : bins()) {
      sum += delays.weight(bin) * layout.survival(requestsIn(bin));
    }
    return sum;
  }
}
