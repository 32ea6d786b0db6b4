package io.p4pulse.target;

import java.math.BigInteger;

/**
 * The hash functions with which a P4 program maps a prefix to one cell in each row of its sketch.
 * The Java twins of the programs implement the same hashes separately, so each implementation
 * checks the other.
 */
public enum PrefixHash {
  /** The multiplicative hashes of the v1model program. */
  MIXED,
  /**
   * The CRCs of the TNA programs. Their input is the upper 64 bits of an IPv6 address, or a whole
   * IPv4 address.
   */
  CRC;

  private static final long GOLDEN = 0x9e3779b97f4a7c15L;
  private static final long MIX_FIRST = 0xbf58476d1ce4e5b9L;
  private static final long MIX_SECOND = 0x94d049bb133111ebL;
  private static final int FIRST_DRAW = 10;
  private static final int[] POLYNOMIALS = {0x04c11db7, 0x741b8cd7, 0x814141ab, 0xa833982b};

  /**
   * Returns the index of the prefix's cell in one row. The prefix is given as its first address,
   * with IPv4 mapped into ::ffff:0:0/96.
   */
  public int cellOf(BigInteger prefix, int row, int width) {
    long high = prefix.shiftRight(Long.SIZE).longValue();
    long low = prefix.longValue();
    if (this == CRC) {
      return crc(high == 0 ? low & 0xffffffffL : high, POLYNOMIALS[row]) & (width - 1);
    }
    long draw = (mix(low ^ mix(high)) * (MIX_FIRST + 2L * (FIRST_DRAW + row) * GOLDEN)) >>> 32;
    return (int) ((draw * width) >>> 32);
  }

  private static long mix(long value) {
    long mixed = (value ^ value >>> 30) * MIX_FIRST;
    mixed = (mixed ^ mixed >>> 27) * MIX_SECOND;
    return mixed ^ mixed >>> 31;
  }

  private static int crc(long value, int polynomial) {
    long bits = Long.reverseBytes(value);
    int crc = -1;
    for (int bit = 0; bit < Long.SIZE; bit++) {
      crc = (crc >>> 1) ^ (((crc ^ (int) (bits >>> bit)) & 1) * Integer.reverse(polynomial));
    }
    return ~crc;
  }
}
