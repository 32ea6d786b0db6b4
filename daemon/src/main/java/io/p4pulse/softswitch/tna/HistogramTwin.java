package io.p4pulse.softswitch.tna;

import com.google.common.primitives.UnsignedInts;

/** The twin of histogram.p4. */
final class HistogramTwin {
  static final int UNIT_WEIGHT = 1 << 8;

  private static final int BINS = 362;

  private final Table bins;
  private final Memory weights;
  private final Memory extremes;

  HistogramTwin(Store store, String owner) {
    bins = store.table(owner + ".histogram.bins");
    weights = store.register(owner + ".histogram.weights", BINS, 0, 0);
    extremes = store.register(owner + ".histogram.extremes", 1, 0, 0);
  }

  void add(PacketMetadata pass, int delay, int weight) {
    Table.Hit bin = bins.longest(delay);
    weights.addWide(pass, bin == null ? 0 : bin.get("bin"), weight);
    extremes.setPair(
        pass,
        0,
        UnsignedInts.max(extremes.get(pass, 0, 0), ~delay),
        UnsignedInts.max(extremes.get(pass, 0, 1), delay));
  }
}
