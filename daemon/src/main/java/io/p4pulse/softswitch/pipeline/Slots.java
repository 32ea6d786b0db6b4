package io.p4pulse.softswitch.pipeline;

/** Registers that are used at the same index, side by side in two words. */
final class Slots {
  private final long[] words;
  private final int size;

  Slots(long[] words, int size) {
    this.words = words;
    this.size = size;
  }

  /** That of the smallest register. */
  int size() {
    return size;
  }

  /** One of up to four 32-bit registers, or of two beside a wide one. */
  int narrow(int slot, int register) {
    return (int) (words[2 * slot + (register >> 1)] >>> shiftOf(register));
  }

  void setNarrow(int slot, int register, int value) {
    int at = 2 * slot + (register >> 1);
    int shift = shiftOf(register);
    words[at] = (words[at] & ~(0xffffffffL << shift)) | Integer.toUnsignedLong(value) << shift;
  }

  long wide(int slot) {
    return words[2 * slot + 1];
  }

  void setWide(int slot, long value) {
    words[2 * slot + 1] = value;
  }

  /** Reads both words, which may lie in two cache lines. */
  long touch(int slot) {
    return words[2 * slot] + words[2 * slot + 1];
  }

  static int shiftOf(int register) {
    return (register & 1) * Integer.SIZE;
  }
}
