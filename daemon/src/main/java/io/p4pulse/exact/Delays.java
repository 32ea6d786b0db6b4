package io.p4pulse.exact;

import io.p4pulse.measure.rtt.RttMeasurement;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The exact histogram of one kind of delay. */
final class Delays {
  /** A longer gap is a jump of the clock, not a round trip. */
  static final long LONGEST_RTT = RttMeasurement.LONGEST.toNanos();

  long requests;
  long samples;
  long standIns;
  long implausible;

  private final long longest;
  private final long[] counts = new long[Bins.COUNT];
  private final long[] extraSquares = new long[Bins.COUNT];
  // In two halves, so that the sum neither overflows nor depends on the order.
  private long upperSum;
  private long lowerSum;
  private long least = Long.MAX_VALUE;
  private long greatest;

  Delays(long longest) {
    this.longest = longest;
  }

  /** Returns whether it was plausible. */
  boolean add(long nanos) {
    if (nanos < 0 || nanos > longest) {
      implausible++;
      return false;
    }
    counts[Bins.of(nanos)]++;
    samples++;
    upperSum += nanos >>> 24;
    lowerSum += nanos & 0xffffff;
    least = Math.min(least, nanos);
    greatest = Math.max(greatest, nanos);
    return true;
  }

  /** Counts a sample so many times more, after so many uses. */
  void standIn(long nanos, long uses, long count) {
    int bin = Bins.of(nanos);
    counts[bin] += count;
    extraSquares[bin] += count * (2 * uses + count - 1);
    upperSum += count * (nanos >>> 24);
    lowerSum += count * (nanos & 0xffffff);
    standIns += count;
  }

  static Delays sum(List<Delays> parts) {
    Delays sum = new Delays(0);
    for (Delays part : parts) {
      sum.requests += part.requests;
      sum.samples += part.samples;
      sum.standIns += part.standIns;
      sum.implausible += part.implausible;
      sum.upperSum += part.upperSum;
      sum.lowerSum += part.lowerSum;
      sum.least = Math.min(sum.least, part.least);
      sum.greatest = Math.max(sum.greatest, part.greatest);
      for (int bin = 0; bin < Bins.COUNT; bin++) {
        sum.counts[bin] += part.counts[bin];
        sum.extraSquares[bin] += part.extraSquares[bin];
      }
    }
    return sum;
  }

  Distribution distribution() {
    return new Distribution(
            Arrays.stream(counts).asDoubleStream().toArray(),
            ((double) upperSum * (1 << 24) + (double) lowerSum) * 1e-9,
            Math.min(least, greatest) / 1e9,
            greatest / 1e9)
        .withSquares(
            IntStream.range(0, Bins.COUNT)
                .mapToDouble(bin -> counts[bin] + extraSquares[bin])
                .toArray());
  }
}
