package io.p4pulse.target;

/** The values of a register's cells, from one read. */
public final class Cells {
  private final long[] values;
  private final int bits;

  /** Keeps the array without copying it. A cell has at most 63 bits. */
  public Cells(long[] values, int bits) {
    this.values = values;
    this.bits = bits;
  }

  public int size() {
    return values.length;
  }

  public long get(int index) {
    return values[index];
  }

  /** The maximum value that a cell can hold. */
  public long mask() {
    return -1L >>> (64 - bits);
  }
}
