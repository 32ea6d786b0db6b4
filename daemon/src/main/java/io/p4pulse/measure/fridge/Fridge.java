package io.p4pulse.measure.fridge;

import jakarta.validation.constraints.DecimalMax;
import jakarta.validation.constraints.DecimalMin;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;

/** One fridge: M slots, which a request enters with probability p. */
public record Fridge(
    @Min(2) @Max(1 << 20) int slots,
    @DecimalMin(value = "0", inclusive = false) @DecimalMax("1") double entryProbability) {

  /** The number of values of the hash that admits requests. */
  public static final long DRAWS = 1L << 32;

  /** The greatest M/p. Past it, records would outlive the 32-bit count of requests. */
  public static final long LONGEST_LIFETIME = 1L << 28;

  /** How many hash values admit a request. */
  public long draws() {
    return (long) (entryProbability * DRAWS);
  }

  /** The entry probability as the data plane has it. */
  double probability() {
    return (double) draws() / DRAWS;
  }

  /** The chance that a request enters and is still there after so many other requests. */
  double survival(double requests) {
    return probability() * StrictMath.exp(requests * StrictMath.log1p(-probability() / slots));
  }
}
