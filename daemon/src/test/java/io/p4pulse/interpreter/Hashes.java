package io.p4pulse.interpreter;

import java.math.BigInteger;

/** The hash units and the deparser's checksum, a bit at a time. Fields enter in their order. */
final class Hashes {
  private Hashes() {}

  /** A CRCPolynomial of 32 bits, as {@code bfn_hash_algorithm.cpp} in p4c defines it. */
  record Polynomial(int coefficients, boolean isReversed, int initial, int finalXor) {
    BigInteger of(Bits data) {
      int register = isReversed ? Integer.reverse(initial) : initial;
      for (byte octet : data.bytes()) {
        for (int bit = 0; bit < Byte.SIZE; bit++) {
          int next = octet >> (isReversed ? bit : Byte.SIZE - 1 - bit) & 1;
          register = register << 1 ^ (register >>> 31 == next ? 0 : coefficients);
        }
      }
      int result = (isReversed ? Integer.reverse(register) : register) ^ finalXor;
      return BigInteger.valueOf(Integer.toUnsignedLong(result));
    }
  }

  static Bits checksum(Bits data) {
    int sum = 0;
    for (int low = 0; low < data.width(); low += Short.SIZE) {
      sum += data.slice(low + Short.SIZE - 1, low).asInt();
      sum -= sum > 0xffff ? 0xffff : 0;
    }
    return Bits.of(~sum, Short.SIZE);
  }
}
