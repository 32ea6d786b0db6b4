package io.p4pulse.snapshot;

import java.util.Set;
import java.util.stream.IntStream;

/**
 * The histogram bins that every measurement uses on every switch. There are 40 bins for each factor
 * of ten from 1 µs to 1,000 s, one bin below that range, and one above it. A bin includes its upper
 * bound.
 */
public final class Bins {
  public static final int COUNT = 362;

  // The R40 series of preferred numbers, which are round numbers that are almost evenly spaced on a
  // logarithmic scale.
  private static final int[] HUNDREDTHS = {
    100, 106, 112, 118, 125, 132, 140, 150, 160, 170, 180, 190, 200, 212, 224, 236, 250, 265, 280,
    300, 315, 335, 355, 375, 400, 425, 450, 475, 500, 530, 560, 600, 630, 670, 710, 750, 800, 850,
    900, 950
  };
  private static final Set<Integer> EXPORTED_HUNDREDTHS = Set.of(100, 150, 200, 300, 500, 750);

  private static final double[] UPPER_SECONDS =
      IntStream.range(0, COUNT)
          .mapToDouble(bin -> bin == COUNT - 1 ? Double.POSITIVE_INFINITY : upperNanos(bin) / 1e9)
          .toArray();

  private static final long[] UPPER_NANOS =
      IntStream.range(0, COUNT).mapToLong(Bins::upperNanos).toArray();

  private static final int STEP_BITS = 5;
  // A lookup table that speeds up of(). For each step of a logarithmic scale, it holds the first
  // bin that overlaps the step.
  private static final short[] FIRST_BINS = new short[Long.SIZE << STEP_BITS];

  static {
    for (int step = 0, bin = 0; step < FIRST_BINS.length; step++) {
      while (stepOf(UPPER_NANOS[bin]) < step && bin < COUNT - 1) {
        bin++;
      }
      FIRST_BINS[step] = (short) bin;
    }
  }

  private Bins() {}

  /** The bin of a delay of 0 or more. */
  public static int of(long nanos) {
    int bin = FIRST_BINS[stepOf(nanos)];
    while (nanos > UPPER_NANOS[bin]) {
      bin++;
    }
    return bin;
  }

  /** The upper bound of a bin. For the last bin it is {@link Long#MAX_VALUE}. */
  public static long upperNanos(int bin) {
    if (bin == COUNT - 1) {
      return Long.MAX_VALUE;
    }
    long nanos = HUNDREDTHS[bin % HUNDREDTHS.length] * 10L;
    for (int decade = 0; decade < bin / HUNDREDTHS.length; decade++) {
      nanos *= 10;
    }
    return nanos;
  }

  public static double upperSeconds(int bin) {
    return UPPER_SECONDS[bin];
  }

  public static double lowerSeconds(int bin) {
    return bin == 0 ? 0 : upperSeconds(bin - 1);
  }

  /** The midpoint of a bin. The last bin has no upper bound, so its lower bound is returned. */
  public static double middleSeconds(int bin) {
    return (lowerSeconds(bin) + upperSeconds(Math.min(bin, COUNT - 2))) / 2;
  }

  /**
   * Whether a bin's upper bound is also a bucket bound in the Prometheus histograms, which are
   * coarser.
   */
  public static boolean isExported(int bin) {
    return bin == COUNT - 1 || EXPORTED_HUNDREDTHS.contains(HUNDREDTHS[bin % HUNDREDTHS.length]);
  }

  private static int stepOf(long nanos) {
    int dropped = Math.max(0, Long.SIZE - 1 - STEP_BITS - Long.numberOfLeadingZeros(nanos));
    return (dropped << STEP_BITS) + (int) (nanos >>> dropped);
  }
}
