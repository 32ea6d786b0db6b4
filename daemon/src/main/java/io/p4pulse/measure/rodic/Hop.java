package io.p4pulse.measure.rodic;

import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of one switch's chunk of a counter, and of the hop to the next switch.
 *
 * @param n the number of bits in the chunk
 * @param t how many of the chunk's top bits are carried in each packet
 * @param gamma the maximum number of groups by which the next switch accepts a packet as being
 *     ahead; null means half of the 2^t group types, which is algorithm 1 of the RoDiC paper
 */
public record Hop(@Min(1) @Max(16) int n, @Min(1) @Max(4) int t, @Min(1) @Nullable Integer gamma) {
  public int furthest() {
    return gamma != null ? gamma : 1 << (t - 1);
  }

  /** The number of low bits, which count within a group. */
  public int ownBits() {
    return n - t;
  }

  /**
   * The reordering that the count tolerates, by theorem 5 of the RoDiC paper. The unit is what this
   * chunk counts, which is packets at the first switch.
   */
  public long toleratedReordering() {
    return (1L << n) - ((furthest() + 1L) << ownBits());
  }

  /**
   * The maximum number of packets by which the count may be too low for each lost packet, as long
   * as the reordering is within the tolerance. This is theorem 8 of the RoDiC paper. Returns null
   * where the theorem gives no bound.
   */
  @Nullable Double shortfallPerLoss() {
    int types = 1 << t;
    return 2 * furthest() >= types
        ? Double.valueOf((double) types / (2 * furthest() + 1 - types))
        : null;
  }

  /**
   * Returns the smallest count whose low bits equal this chunk and that covers the groups counted
   * by the next switch. If the chunk was read after the groups, the result never exceeds the true
   * count, and equals it when the flow is idle.
   */
  public long assemble(long groups, long chunk) {
    long floor = groups << ownBits();
    return floor + ((chunk - floor) & mask());
  }

  long mask() {
    return (1L << n) - 1;
  }
}
