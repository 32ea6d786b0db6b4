package io.p4pulse.measure.fridge;

import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * The traffic that the fridges must measure: the rate of requests and the distribution of their
 * delays.
 *
 * @param rate the number of requests per second that arrive while a request is waiting
 * @param delays the delays of the answered requests, which must not be empty
 */
public record Load(double rate, Distribution delays) {
  /** The quantiles whose errors a layout keeps small. */
  public static final List<Double> QUANTILES = List.of(0.5, 0.95, 0.99);

  // If at least this share of the requests survives, the load counts as light. A lighter load
  // cannot be distinguished, because the registers are not read at the same instant.
  private static final double LIGHT_LOAD_SURVIVAL = 0.99;
  private static final double MAX_RATE = 1e11;
  private static final int BISECTIONS = 20;
  // If there are fewer than FEW_SAMPLES samples that weigh over HEAVY_WEIGHT_FACTOR times the
  // smallest weight, their total weight is limited to MAX_SHARE_OF_FEW of the rest.
  private static final double FEW_SAMPLES = 16;
  private static final double HEAVY_WEIGHT_FACTOR = 30;
  private static final double MAX_SHARE_OF_FEW = 0.004;

  /**
   * Infers the request rate from the weights of the samples. This needs no clock, so it also works
   * for bursts and for a capture that is read at full speed.
   */
  static Load observed(Layout layout, Distribution delays, double samples) {
    double wanted = Math.min(samples, LIGHT_LOAD_SURVIVAL * delays.count() * layout.survival(0));
    double low = 1 / MAX_RATE;
    double high = MAX_RATE;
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

  /**
   * Returns this load with the rate measured by the clock, if that is lower and too few requests
   * were overwritten to infer the rate from the weights.
   */
  Load within(double clockRate, Layout layout) {
    boolean isBound =
        samples(layout) > (LIGHT_LOAD_SURVIVAL - 0.001) * delays.count() * layout.survival(0);
    return isBound && clockRate < rate ? new Load(clockRate, delays) : this;
  }

  /**
   * Returns this load with any few samples of very large weight scaled down, so that they do not
   * determine the highest quantile.
   */
  Load withoutOutliers(Layout layout) {
    double[] weights = IntStream.range(0, Bins.COUNT).mapToDouble(delays::weight).toArray();
    int[] heavy =
        Arrays.stream(bins())
            .filter(
                bin -> HEAVY_WEIGHT_FACTOR * layout.survival(requestsIn(bin)) < layout.survival(0))
            .toArray();
    double samples =
        Arrays.stream(heavy)
            .mapToDouble(bin -> weights[bin] * layout.survival(requestsIn(bin)))
            .sum();
    double weight = Arrays.stream(heavy).mapToDouble(bin -> weights[bin]).sum();
    double maxWeight = MAX_SHARE_OF_FEW * (delays.count() - weight);
    if (samples >= FEW_SAMPLES || weight <= maxWeight || maxWeight <= 0) {
      return this;
    }
    Arrays.stream(heavy).forEach(bin -> weights[bin] *= maxWeight / weight);
    return new Load(
        rate,
        new Distribution(
            weights, delays.sum(), delays.quantile(0).orElseThrow(), delays.max().orElseThrow()));
  }

  /** Whether nearly every request that entered was still stored when its response arrived. */
  static boolean isLight(Layout layout, double pairs, double samples) {
    return samples >= LIGHT_LOAD_SURVIVAL * pairs * layout.survival(0);
  }

  /** The number of requests that arrive during a delay in this bin. */
  double requestsIn(int bin) {
    return rate * Bins.middleSeconds(bin);
  }

  /** The number of requests that arrive during this quantile of the delays. */
  double requestsWithin(double fraction) {
    return rate * quantile(fraction);
  }

  double quantile(double fraction) {
    return Math.max(1e-9, delays.quantile(fraction).orElseThrow());
  }

  int[] bins() {
    return IntStream.range(0, Bins.COUNT).filter(bin -> delays.weight(bin) > 0).toArray();
  }

  /** The relative standard error of a quantile that is estimated from this many pairs. */
  public double error(Layout layout, double fraction, double pairs) {
    double[] shares = errorShares(fraction);
    double variance = 0;
    for (int bin : bins()) {
      variance += shares[bin] / layout.survival(requestsIn(bin));
    }
    return Math.sqrt(variance / pairs);
  }

  /** The relative standard error of the estimated number of pairs. */
  public double errorOfCount(Layout layout, double pairs) {
    double variance = 0;
    for (int bin : bins()) {
      variance += delays.weight(bin) / delays.count() * (1 / layout.survival(requestsIn(bin)) - 1);
    }
    return Math.sqrt(variance / pairs);
  }

  /**
   * Returns each bin's contribution to the relative variance of a quantile, per unit of sample
   * weight.
   */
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
        "the load is %.0f requests a second, with delays of %.3g s at p50 and %.3g s at p99",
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
