package io.p4pulse.softswitch.pipeline;

import java.util.Arrays;
import java.util.Objects;

/**
 * Describes where the cells of one register are stored in an array of 64-bit words. Registers that
 * a packet accesses at the same index are interleaved in one array, so that the packet causes one
 * cache miss instead of several.
 *
 * @param stride the number of words from one cell to the next
 * @param shift the bit position of a cell in its word
 */
@SuppressWarnings("ArrayRecordComponent") // A column is a view of the array, and is never compared.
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
