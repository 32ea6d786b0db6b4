package io.p4pulse.softswitch.tna;

/** A weighted histogram of delays, with their minimum and maximum; the twin of histogram.p4. */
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

  /** Adds a weighted sample, and returns the bin that it was added to. */
  int add(PacketMetadata pass, int delay, int weight) {
    Table.Hit hit = bins.longest(delay);
    int bin = hit == null ? 0 : hit.get("bin");
    weights.addWide(pass, bin, weight);
    extremes.stretch(pass, 0, delay);
    return bin;
  }
}
