package io.p4pulse.health;

import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;

/** The histogram of the round trips of whole paths. */
final class Paths {
  private final double[] weights = new double[Bins.COUNT];
  private final double[] squares = new double[Bins.COUNT];
  private double sum;
  private long least = Long.MAX_VALUE;
  private long greatest;

  void add(long nanos, double weight) {
    int bin = Bins.of(nanos);
    weights[bin] += weight;
    squares[bin] += weight * weight;
    sum += weight * (double) nanos;
    least = Math.min(least, nanos);
    greatest = Math.max(greatest, nanos);
  }

  Distribution distribution() {
    return new Distribution(weights, sum / 1e9, Math.min(least, greatest) / 1e9, greatest / 1e9)
        .withSquares(squares);
  }
}
