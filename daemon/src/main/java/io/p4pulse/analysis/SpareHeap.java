package io.p4pulse.analysis;

/** What the tables of `analyze` leave of the heap. */
final class SpareHeap {
  /** One each for the exact count's flows, its prefixes, and the comparison with a receiver. */
  static final long THIRD = Math.max(2 << 20, (Runtime.getRuntime().maxMemory() - (120 << 20)) / 3);

  private SpareHeap() {}
}
