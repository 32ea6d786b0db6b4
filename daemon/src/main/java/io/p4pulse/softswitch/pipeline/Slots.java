package io.p4pulse.softswitch.pipeline;

/**
 * Several registers that are accessed at the same index, interleaved in one array. Each slot holds
 * first the 32-bit (narrow) cells, and then the 63-bit (wide) cells.
 */
final class Slots {
  private final long[] words;
  private final int size;
  private final int stride;
  private final int firstWide;
  private final int[] prefetchQueue = new int[2 * Pipeline.READ_AHEAD];
  private int queued;

  // Storing the sum keeps the JIT compiler from removing the reads that prefetch the slots.
  @SuppressWarnings("UnusedVariable")
  private long prefetchSum;

  Slots(long[] words, int size, int stride, int firstWide) {
    this.words = words;
    this.size = size;
    this.stride = stride;
    this.firstWide = firstWide;
  }

  /** Returns the number of slots, which is the size of the smallest register. */
  int size() {
    return size;
  }

  /** Returns a slot's cell in one of the 32-bit registers. */
  int narrow(int slot, int register) {
    return (int) (words[stride * slot + (register >> 1)] >>> shiftOf(register));
  }

  void setNarrow(int slot, int register, int value) {
    int at = stride * slot + (register >> 1);
    int shift = shiftOf(register);
    words[at] = (words[at] & ~(0xffffffffL << shift)) | Integer.toUnsignedLong(value) << shift;
  }

  /** Returns a slot's cell in the first 63-bit register. */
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

  /**
   * Queues a slot for the next {@link #prefetchQueued}. The queue has room for two slots for each
   * of {@link Pipeline#READ_AHEAD} packets.
   */
  void queuePrefetch(int slot) {
    prefetchQueue[queued++] = stride * slot;
  }

  /**
   * Loads the queued slots into the CPU cache. The loop is so short that many cache misses overlap,
   * which takes a tenth of the time of waiting for each in turn.
   */
  void prefetchQueued() {
    long sum = 0;
    for (int i = 0; i < queued; i++) {
      sum += words[prefetchQueue[i]] + words[prefetchQueue[i] + stride - 1];
    }
    prefetchSum = sum;
    queued = 0;
  }

  static int shiftOf(int register) {
    return (register & 1) * Integer.SIZE;
  }
}
