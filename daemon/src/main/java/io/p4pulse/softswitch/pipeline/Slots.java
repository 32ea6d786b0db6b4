package io.p4pulse.softswitch.pipeline;

/** Registers that are used at the same index, side by side: first the narrow, then the wide. */
final class Slots {
  private final long[] words;
  private final int size;
  private final int stride;
  private final int firstWide;
  private final int[] expected = new int[2 * Pipeline.READ_AHEAD];
  private int waiting;

  // Kept so that the compiler leaves the reads in.
  @SuppressWarnings("UnusedVariable")
  private long fetched;

  Slots(long[] words, int size, int stride, int firstWide) {
    this.words = words;
    this.size = size;
    this.stride = stride;
    this.firstWide = firstWide;
  }

  /** That of the smallest register. */
  int size() {
    return size;
  }

  /** One of the 32-bit registers. */
  int narrow(int slot, int register) {
    return (int) (words[stride * slot + (register >> 1)] >>> shiftOf(register));
  }

  void setNarrow(int slot, int register, int value) {
    int at = stride * slot + (register >> 1);
    int shift = shiftOf(register);
    words[at] = (words[at] & ~(0xffffffffL << shift)) | Integer.toUnsignedLong(value) << shift;
  }

  /** The first of the 63-bit registers. */
  long wide(int slot) {
    return wide(slot, 0);
  }

  long wide(int slot, int register) {
    return words[stride * slot + firstWide + register];
  }

  void setWide(int slot, long value) {
    setWide(slot, 0, value);
  }

  void setWide(int slot, int register, long value) {
    words[stride * slot + firstWide + register] = value;
  }

  /** Notes a slot for the next {@link #fetch}. There is room for two for each packet. */
  void expect(int slot) {
    expected[waiting++] = stride * slot;
  }

  /**
   * Brings those slots into the cache. The loop is so short that the processor waits for many of
   * them at once, which takes a tenth of the time.
   */
  void fetch() {
    long sum = 0;
    for (int i = 0; i < waiting; i++) {
      sum += words[expected[i]] + words[expected[i] + stride - 1];
    }
    fetched = sum;
    waiting = 0;
  }

  static int shiftOf(int register) {
    return (register & 1) * Integer.SIZE;
  }
}
