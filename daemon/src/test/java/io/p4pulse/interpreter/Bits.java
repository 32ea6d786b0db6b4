package io.p4pulse.interpreter;

import java.math.BigInteger;
import java.util.List;

/** A number of a fixed width, or a bool of one bit. A value that does not fit wraps around. */
record Bits(BigInteger unsigned, int width, boolean isSigned) implements Value {
  Bits {
    if (unsigned.signum() < 0 || unsigned.bitLength() > width) {
      unsigned = unsigned.and(ones(width));
    }
  }

  static Bits of(long value, int width) {
    return new Bits(BigInteger.valueOf(value), width, false);
  }

  static Bits of(boolean truth) {
    return of(truth ? 1 : 0, 1);
  }

  static Bits join(List<Bits> parts) {
    BigInteger all = BigInteger.ZERO;
    int width = 0;
    for (Bits part : parts) {
      all = all.shiftLeft(part.width).or(part.unsigned);
      width += part.width;
    }
    return new Bits(all, width, false);
  }

  static BigInteger ones(int width) {
    return BigInteger.ONE.shiftLeft(width).subtract(BigInteger.ONE);
  }

  BigInteger number() {
    return isSigned && unsigned.testBit(width - 1)
        ? unsigned.subtract(BigInteger.ONE.shiftLeft(width))
        : unsigned;
  }

  int asInt() {
    return unsigned.intValueExact();
  }

  boolean isTrue() {
    return unsigned.signum() != 0;
  }

  /** Another number of the same type. */
  Bits with(BigInteger number) {
    return new Bits(number, width, isSigned);
  }

  Bits slice(int high, int low) {
    return new Bits(unsigned.shiftRight(low), high - low + 1, false);
  }

  /** The bytes, most significant first. The width must be a whole number of bytes. */
  byte[] bytes() {
    if (width % Byte.SIZE != 0) {
      throw new UnsupportedOperationException(width + " bits are not whole bytes");
    }
    byte[] bytes = new byte[width / Byte.SIZE];
    for (int at = 0; at < bytes.length; at++) {
      bytes[at] = unsigned.shiftRight(width - Byte.SIZE * (at + 1)).byteValue();
    }
    return bytes;
  }

  @Override
  public Value copy() {
    return this;
  }

  @Override
  public List<Bits> flat() {
    return List.of(this);
  }
}
