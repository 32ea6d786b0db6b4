package io.p4pulse.target;

/** One read of a register. */
public final class Cells {
  private final long[] values;
  private final int bits;

  /** Takes over the array. Cells have at most 63 bits. */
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

  /** The greatest value that a cell holds. */
  public long mask() {
    return -1L >>> (64 - bits);
  }
}
