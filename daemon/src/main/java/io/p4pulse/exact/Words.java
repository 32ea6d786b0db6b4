package io.p4pulse.exact;

/** Longs in an array of ints, where they lie beside the rest of their record. */
final class Words {
  private Words() {}

  static long getLong(int[] words, int at) {
    return pair(words[at], words[at + 1]);
  }

  static void setLong(int[] words, int at, long value) {
    words[at] = (int) (value >>> 32);
    words[at + 1] = (int) value;
  }

  static long pair(int upper, int lower) {
    return (long) upper << 32 | (lower & 0xffffffffL);
  }
}
