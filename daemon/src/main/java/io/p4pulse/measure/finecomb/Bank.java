package io.p4pulse.measure.finecomb;

/**
 * A set of buckets that samples its own share of the packets. A packet enters at most one bank.
 *
 * @param substash the number of entries in each of the bank's four substashes
 */
public record Bank(double probability, int buckets, int substash) {
  private static final double DRAWS = 0x1p32;

  /** How many of the 2^32 values of a packet's sampling bits select this bank. */
  long draws() {
    return Math.max(1, (long) (probability * DRAWS));
  }

  /** Returns the bucket of a packet, in the same way as comb.p4. */
  int bucketOf(long digest) {
    return (int) (((digest >> 32) * buckets) >> 31);
  }
}
