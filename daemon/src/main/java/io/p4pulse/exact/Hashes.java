package io.p4pulse.exact;

/** Hashing for the engine's tables. */
final class Hashes {
  static final long GOLDEN_RATIO = 0x9e3779b97f4a7c15L;

  private Hashes() {}

  static long mix(long hash, long value) {
    long mixed = (hash * GOLDEN_RATIO + value) * 0xbf58476d1ce4e5b9L;
    return mixed ^ mixed >>> 32;
  }

  static long pair(int upper, int lower) {
    return (long) upper << 32 | Integer.toUnsignedLong(lower);
  }
}
