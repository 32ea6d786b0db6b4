package io.p4pulse.health;

import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;

/** The histogram of the round trips of whole paths. */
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
  private long least = Long.MAX_VALUE;
  private long greatest;

  void add(long nanos, double weight) {
    int bin = Bins.of(nanos);
    samples++;
    weights[bin] += weight;
    squares[bin] += weight * weight;
    sum += weight * (double) nanos;
    least = Math.min(least, nanos);
    greatest = Math.max(greatest, nanos);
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
    least = Math.min(least, other.least);
    greatest = Math.max(greatest, other.greatest);
  }

  Distribution distribution() {
    return new Distribution(weights, sum / 1e9, Math.min(least, greatest) / 1e9, greatest / 1e9)
        .withSquares(squares);
  }
}
