package io.p4pulse.exact;

import io.p4pulse.measure.rtt.RttMeasurement;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import java.util.Arrays;

/**
 * A histogram of delays. It uses only integers, so that the histograms of the shards add up to
 * exactly the same result in any order.
 */
final class DelayHistogram {
  /** A longer gap is a jump of the clock, not a round trip. */
  static final long LONGEST_RTT = RttMeasurement.LONGEST.toNanos();

  private static final int LOWER_BITS = 24;

  long samples;
  long standIns;

  private final long[] counts = new long[Bins.COUNT];
  // By how much each bin's sum of squared weights exceeds its count, because of stand-ins.
  private final long[] extraSquares = new long[Bins.COUNT];
  // The sum is kept in two parts, so that it cannot overflow.
  private long upperSum;
  private long lowerSum;
  private long min = Long.MAX_VALUE;
  private long max;

  void add(long nanos) {
    samples++;
    count(Bins.of(nanos), nanos, 1);
  }

  /**
   * Counts a sample {@code count} more times as a stand-in, after it has already been counted
   * {@code uses} times.
   */
  void addStandIns(long nanos, long uses, long count) {
    int bin = Bins.of(nanos);
    standIns += count;
    extraSquares[bin] += count * (2 * uses + count - 1);
    count(bin, nanos, count);
  }

  void addAll(DelayHistogram other) {
    samples += other.samples;
    standIns += other.standIns;
    upperSum += other.upperSum;
    lowerSum += other.lowerSum;
    min = Math.min(min, other.min);
    max = Math.max(max, other.max);
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      counts[bin] += other.counts[bin];
      extraSquares[bin] += other.extraSquares[bin];
    }
  }

  Distribution distribution() {
    double[] weights = new double[Bins.COUNT];
    double[] squares = new double[Bins.COUNT];
    Arrays.setAll(weights, bin -> (double) counts[bin]);
    Arrays.setAll(squares, bin -> (double) (counts[bin] + extraSquares[bin]));
    double sum = ((double) upperSum * (1 << LOWER_BITS) + (double) lowerSum) * 1e-9;
    return new Distribution(weights, sum, Math.min(min, max) / 1e9, max / 1e9).withSquares(squares);
  }

  private void count(int bin, long nanos, long count) {
    counts[bin] += count;
    upperSum += count * (nanos >>> LOWER_BITS);
    lowerSum += count * (nanos & ((1 << LOWER_BITS) - 1));
    min = Math.min(min, nanos);
    max = Math.max(max, nanos);
  }
}
