package io.p4pulse.health;

import com.google.common.primitives.Ints;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * RTT samples in fixed bins that are at most 1.6% wide. A bin keeps the sum of its samples in whole
 * nanoseconds, so merging is exact and a constant RTT keeps its value.
 */
final class RttBins {
  // A bin is the exponent of a float and the first six bits of its fraction.
  private static final int DROPPED_BITS = 17;
  private static final int BINS_PER_OCTAVE = 64;
  private static final int OCTAVES = 40;
  private static final int SCATTERING_STRIDE = 25;
  private static final int FIRST_BIN = binOf(1);

  // For each doubling of the RTT that has samples: the weight and the sum of each bin in turn.
  private final long[] @Nullable [] octaves = new long[OCTAVES][];

  void add(float nanos, long weight) {
    int bin = Ints.constrainToRange(binOf(nanos) - FIRST_BIN, 0, OCTAVES * BINS_PER_OCTAVE - 1);
    long[] octave = octave(bin / BINS_PER_OCTAVE);
    octave[2 * (bin % BINS_PER_OCTAVE)] += weight;
    octave[2 * (bin % BINS_PER_OCTAVE) + 1] += ((long) nanos) * weight;
  }

  void addAll(RttBins others) {
    for (int number = 0; number < OCTAVES; number++) {
      long[] more = others.octaves[number];
      if (more != null) {
        long[] octave = octave(number);
        for (int at = 0; at < more.length; at++) {
          octave[at] += more[at];
        }
      }
    }
  }

  /**
   * Adds the bins in a scattered order, because centroids form around the values that are added
   * first.
   */
  void addTo(Centroids centroids) {
    for (int step = 0; step < BINS_PER_OCTAVE; step++) {
      int at = 2 * (step * SCATTERING_STRIDE % BINS_PER_OCTAVE);
      for (long[] octave : octaves) {
        if (octave != null && octave[at] != 0) {
          double mean = (double) octave[at + 1] / (double) octave[at];
          centroids.add((float) (mean / 1e9), (float) octave[at]);
        }
      }
    }
  }

  void clear() {
    for (long[] octave : octaves) {
      if (octave != null) {
        Arrays.fill(octave, 0);
      }
    }
  }

  private static int binOf(float nanos) {
    return Float.floatToRawIntBits(nanos) >>> DROPPED_BITS;
  }

  private long[] octave(int number) {
    long[] octave = octaves[number];
    if (octave == null) {
      octave = new long[2 * BINS_PER_OCTAVE];
      octaves[number] = octave;
    }
    return octave;
  }
}
