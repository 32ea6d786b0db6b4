package io.p4pulse.target;

import java.math.BigInteger;

/** A P4Runtime election id: an unsigned number of 128 bits, in two halves. */
public record ElectionId(long high, long low) implements Comparable<ElectionId> {
  /** What a controller sends that does not want to be the primary. */
  public static final ElectionId NONE = new ElectionId(0, 0);

  public static final int BITS = 128;

  /** Takes the low 128 bits. */
  public static ElectionId of(BigInteger value) {
    return new ElectionId(value.shiftRight(Long.SIZE).longValue(), value.longValue());
  }

  /** After the highest id comes {@link #NONE}. */
  public ElectionId next() {
    return new ElectionId(low == -1 ? high + 1 : high, low + 1);
  }

  @Override
  public int compareTo(ElectionId other) {
    return high != other.high
        ? Long.compareUnsigned(high, other.high)
        : Long.compareUnsigned(low, other.low);
  }

  /** As a config takes it. Controllers write a large one as its two halves. */
  @Override
  public String toString() {
    return high == 0
        ? Long.toUnsignedString(low)
        : "(" + Long.toUnsignedString(high) + ", " + Long.toUnsignedString(low) + ")";
  }
}
