package io.p4pulse.target;

import java.math.BigInteger;

/** A P4Runtime election id: an unsigned number of 128 bits, in two halves. */
public record ElectionId(long high, long low) implements Comparable<ElectionId> {
  /** The id of a controller that does not want to be the primary. */
  public static final ElectionId NONE = new ElectionId(0, 0);

  public static final int BITS = 128;

  /** Makes an id from the low 128 bits of the value. */
  public static ElectionId of(BigInteger value) {
    return new ElectionId(value.shiftRight(Long.SIZE).longValue(), value.longValue());
  }

  /** The next higher id. The maximum id wraps around to {@link #NONE}. */
  public ElectionId next() {
    return new ElectionId(low == -1 ? high + 1 : high, low + 1);
  }

  @Override
  public int compareTo(ElectionId other) {
    return high != other.high
        ? Long.compareUnsigned(high, other.high)
        : Long.compareUnsigned(low, other.low);
  }

  /**
   * The id as it is written in the config. An id above 64 bits is written as {@code (high, low)},
   * as other controllers write it.
   */
  @Override
  public String toString() {
    return high == 0
        ? Long.toUnsignedString(low)
        : "(" + Long.toUnsignedString(high) + ", " + Long.toUnsignedString(low) + ")";
  }
}
