package io.p4pulse.analysis;

/** The bytes of the heap that each part of an analysis may take. Sorting takes an eighth. */
final class HeapShare {
  private static final long SPARE =
      Math.max(16 << 20, Runtime.getRuntime().maxMemory() - (48 << 20));

  static final long FLOWS = SPARE * 2 / 5;

  /** For each of the two tallies by prefix: slow samples and reordering. */
  static final long PREFIXES = SPARE / 12;

  static final long RECEIVER = SPARE / 4;

  private HeapShare() {}
}
