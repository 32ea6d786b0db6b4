package io.p4pulse.softswitch.pipeline;

import java.util.Arrays;
import java.util.Objects;

/**
 * Where a register's cells lie in an array of words. Registers that a packet uses at the same index
 * share an array, so that it waits for memory once.
 *
 * @param stride the words from one cell to the next
 * @param shift the place of the cell in its word
 */
@SuppressWarnings("ArrayRecordComponent") // A view of the array, and never compared.
record Column(long[] words, int size, int stride, int offset, int shift, int bits) {
  long[] first(int count) {
    long[] cells = new long[count];
    Arrays.setAll(cells, cell -> words[cell * stride + offset] >>> shift & mask());
    return cells;
  }

  void fill(int from, int to, long value) {
    Objects.checkFromToIndex(from, to, size);
    for (int at = from * stride + offset; at < to * stride; at += stride) {
      words[at] = (words[at] & ~(mask() << shift)) | (value & mask()) << shift;
    }
  }

  private long mask() {
    return -1L >>> (Long.SIZE - bits);
  }
}
