package io.p4pulse.measure.finecomb;

/**
 * Buckets with their own share of the packets. A packet enters one bank at most.
 *
 * @param substash the entries of each of its four substashes
 */
public record Bank(double probability, int buckets, int substash) {
  private static final double DRAWS = 0x1p32;

  /** How many of the 2^32 values of a packet's sampling bits lead here. */
  long draws() {
    return Math.max(1, (long) (probability * DRAWS));
  }

  /** As comb.p4 chooses it. */
  int bucketOf(long digest) {
    return (int) (((digest >> 32) * buckets) >> 31);
  }
}
