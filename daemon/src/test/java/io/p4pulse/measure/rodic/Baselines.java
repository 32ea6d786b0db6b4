package io.p4pulse.measure.rodic;

import java.util.stream.IntStream;

/** The paper's two simple counters, with one sync bit each. */
final class Baselines {
  private Baselines() {}

  /** RO marks the packet at which the chunk overflows, and counts the marks. */
  static long reorderingOnly(int n, int size, int[] arrivals) {
    int period = 1 << n;
    return IntStream.of(arrivals).filter(packet -> (packet + 1) % period == 0).count() * period
        + size % period;
  }

  /** LO counts how often the parity of the group changes. */
  static long lossOnly(int n, int size, int[] arrivals) {
    int groupSize = 1 << (n - 1);
    long changes = 0;
    for (int packet : IntStream.concat(IntStream.of(arrivals), IntStream.of(size)).toArray()) {
      changes += packet / groupSize % 2 == changes % 2 ? 0 : 1;
    }
    return changes * groupSize + size % groupSize;
  }
}
