package io.p4pulse.analysis;

/**
 * The number of heap bytes that each part of an analysis may use. Sorting a capture uses another
 * eighth of the heap.
 */
final class HeapShare {
  private static final long AVAILABLE =
      Math.max(16 << 20, Runtime.getRuntime().maxMemory() - (48 << 20));

  static final long FLOWS = AVAILABLE * 2 / 5;

  /** The limit for each of the two per-prefix tables: slow RTT samples and reordering. */
  static final long PREFIXES = AVAILABLE / 12;

  static final long RECEIVER = AVAILABLE / 4;

  private HeapShare() {}
}
