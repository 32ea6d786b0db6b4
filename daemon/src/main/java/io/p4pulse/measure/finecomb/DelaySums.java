package io.p4pulse.measure.finecomb;

import com.google.common.math.StatsAccumulator;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The packet counts and delay sums of one interval's useful buckets, from which the mean and the
 * variance of the delay are estimated.
 */
final class DelaySums {
  /**
   * One interval's delay, in nanoseconds.
   *
   * @param packets the number of packets that were sent
   * @param buckets the number of buckets with samples; a variance needs at least two
   * @param varianceError the standard error of the variance
   */
  record Estimate(
      long packets,
      long samples,
      int buckets,
      double mean,
      double variance,
      double varianceError) {}

  private final long[] counts;
  private final double[] sums;
  private int buckets;

  DelaySums(int capacity) {
    counts = new long[capacity];
    sums = new double[capacity];
  }

  void add(long count, long delaySum) {
    if (count > 0) {
      counts[buckets] = count;
      sums[buckets++] = (double) delaySum;
    }
  }

  /** The mean delay of each bucket. */
  DoubleSummaryStatistics bucketMeans() {
    return IntStream.range(0, buckets).mapToDouble(i -> sums[i] / counts[i]).summaryStatistics();
  }

  // Packets fall into buckets at random, so a sum of n delays has n times the mean and n times the
  // variance of a single delay.
  Optional<Estimate> estimate(long packets) {
    if (buckets == 0) {
      return Optional.empty();
    }
    long samples = Arrays.stream(counts, 0, buckets).sum();
    double mean = Arrays.stream(sums, 0, buckets).sum() / samples;
    StatsAccumulator residuals = new StatsAccumulator();
    for (int i = 0; i < buckets; i++) {
      double residual = sums[i] - counts[i] * mean;
      residuals.add(residual * residual / counts[i]);
    }
    int degreesOfFreedom = Math.max(1, buckets - 1);
    double variance = residuals.sum() / degreesOfFreedom;
    // A few residuals may be similar by chance, so they are assumed to vary at least as much as
    // normally distributed ones.
    double spread = Math.max(residuals.populationVariance(), 2 * variance * variance);
    return Optional.of(
        new Estimate(
            packets, samples, buckets, mean, variance, Math.sqrt(spread / degreesOfFreedom)));
  }
}
