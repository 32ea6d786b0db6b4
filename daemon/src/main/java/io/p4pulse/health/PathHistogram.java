package io.p4pulse.health;

import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;

/** The histogram of the network RTT, which is the round trip of a whole path. */
final class PathHistogram {
  long samples;

  /** Samples of which only one leg was measured in their own connection. */
  long oneLegSamples;

  /**
   * Samples of one leg that gave no round trip, because the other leg had not been measured lately.
   */
  long unknownLegSamples;

  private final double[] weights = new double[Bins.COUNT];
  private final double[] squares = new double[Bins.COUNT];
  private double sum;
  private long min = Long.MAX_VALUE;
  private long max;

  void add(long nanos, double weight) {
    int bin = Bins.of(nanos);
    samples++;
    weights[bin] += weight;
    squares[bin] += weight * weight;
    sum += weight * (double) nanos;
    min = Math.min(min, nanos);
    max = Math.max(max, nanos);
  }

  void addAll(PathHistogram other) {
    samples += other.samples;
    oneLegSamples += other.oneLegSamples;
    unknownLegSamples += other.unknownLegSamples;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      weights[bin] += other.weights[bin];
      squares[bin] += other.squares[bin];
    }
    sum += other.sum;
    min = Math.min(min, other.min);
    max = Math.max(max, other.max);
  }

  Distribution distribution() {
    return new Distribution(weights, sum / 1e9, Math.min(min, max) / 1e9, max / 1e9)
        .withSquares(squares);
  }
}
