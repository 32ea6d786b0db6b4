package io.p4pulse.target;

import java.math.BigInteger;

/** What a rule demands of one key field. */
public sealed interface Match {
  /** One value. */
  record Exact(BigInteger value) implements Match {}

  /** The values that share the first bits of this one. The longest prefix wins. */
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
