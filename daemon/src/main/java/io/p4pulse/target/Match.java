package io.p4pulse.target;

import java.math.BigInteger;

/** The condition that a rule sets for one key field. */
public sealed interface Match {
  /** Matches exactly one value. */
  record Exact(BigInteger value) implements Match {}

  /**
   * Matches the values whose first {@code length} bits equal those of {@code value}. The longest
   * prefix wins.
   */
  record Prefix(BigInteger value, int length) implements Match {}

  /** The values from low to high, both included. A table's ranges must not overlap. */
  record Range(BigInteger low, BigInteger high) implements Match {}

  static Match exact(long value) {
    return new Exact(BigInteger.valueOf(value));
  }

  static Match prefix(long value, int length) {
    return new Prefix(BigInteger.valueOf(value), length);
  }

  static Match range(long low, long high) {
    return new Range(BigInteger.valueOf(low), BigInteger.valueOf(high));
  }
}
