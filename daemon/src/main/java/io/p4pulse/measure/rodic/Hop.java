package io.p4pulse.measure.rodic;

import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import org.jspecify.annotations.Nullable;

/**
 * A switch's chunk of a counter, and the hop to the next switch.
 *
 * @param n the bits of the chunk
 * @param t how many of its top bits travel in each packet
 * @param gamma how many groups ahead the next switch believes a packet to be; null is half of the
 *     group types, which is RoDiC's algorithm 1
 */
public record Hop(@Min(1) @Max(16) int n, @Min(1) @Max(4) int t, @Min(1) @Nullable Integer gamma) {
  public int furthest() {
    return gamma != null ? gamma : 1 << (t - 1);
  }

  /** The bits that count within a group. */
  public int ownBits() {
    return n - t;
  }

  /** Theorem 5's bound, in what this chunk counts: packets, at the first switch. */
  public long toleratedReordering() {
    return (1L << n) - ((furthest() + 1L) << ownBits());
  }

  /**
   * Theorem 8's bound: by how many packets the count may fall short for each one lost, while the
   * reordering is tolerated. Null where the theorem gives none.
   */
  @Nullable Double shortfallPerLoss() {
    int types = 1 << t;
    return 2 * furthest() >= types
        ? Double.valueOf((double) types / (2 * furthest() + 1 - types))
        : null;
  }

  /**
   * The least count that ends in this chunk and reaches the next switch's groups. If the chunk was
   * read after the groups, that is never above the true count, and equal to it on an idle flow.
   */
  public long assemble(long groups, long chunk) {
    long floor = groups << ownBits();
    return floor + ((chunk - floor) & mask());
  }

  long mask() {
    return (1L << n) - 1;
  }
}
