package io.p4pulse.measure.fridge;

import jakarta.validation.constraints.DecimalMax;
import jakarta.validation.constraints.DecimalMin;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;

/** One fridge: a table of M slots, which each request enters with probability p. */
public record Fridge(
    @Min(2) @Max(Fridge.MAX_SLOTS) int slots,
    @DecimalMin(value = "0", inclusive = false) @DecimalMax("1") double entryProbability) {
  static final int MAX_SLOTS = 1 << 20;

  /** The number of possible values of the hash that decides whether a request enters. */
  public static final long DRAWS = 1L << 32;

  /**
   * The maximum of M/p. Above it, a record could still be waiting when the 32-bit request counter
   * wraps.
   */
  public static final long LONGEST_LIFETIME = 1L << 28;

  /** How many hash values admit a request. */
  public long draws() {
    return (long) (entryProbability * DRAWS);
  }

  /** The entry probability after rounding to the data plane's precision. */
  double probability() {
    return (double) draws() / DRAWS;
  }

  /** The chance that a request enters, and is still stored after this many other requests. */
  double survival(double requests) {
    return probability() * StrictMath.exp(requests * StrictMath.log1p(-probability() / slots));
  }
}
