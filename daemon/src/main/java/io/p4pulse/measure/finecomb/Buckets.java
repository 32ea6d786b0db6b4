package io.p4pulse.measure.finecomb;

/**
 * The buckets of one closed interval at one end of a link, with the banks stored one after another.
 * The contents are never modified.
 */
public final class Buckets {
  private final long packetsBefore;
  private final long packetsAfter;
  private final long clockUncertaintyNanos;
  private final long[] counts;
  private final long[] digests;
  private final long[] times;

  /**
   * Takes ownership of the arrays, which must all have the same length.
   *
   * @param packetsBefore the link's running count of all packets, when the interval opened
   * @param times the sums of the timestamps, in nanoseconds on the common clock; like the digests,
   *     they are modulo 2^63
   */
  public Buckets(
      long packetsBefore,
      long packetsAfter,
      long clockUncertaintyNanos,
      long[] counts,
      long[] digests,
      long[] times) {
    this.packetsBefore = packetsBefore;
    this.packetsAfter = packetsAfter;
    this.clockUncertaintyNanos = clockUncertaintyNanos;
    this.counts = counts;
    this.digests = digests;
    this.times = times;
  }

  public long packetsBefore() {
    return packetsBefore;
  }

  public long packetsAfter() {
    return packetsAfter;
  }

  /** The number of packets in the interval, including those that were not sampled. */
  public long packets() {
    return packetsAfter - packetsBefore;
  }

  public long clockUncertaintyNanos() {
    return clockUncertaintyNanos;
  }

  public int size() {
    return counts.length;
  }

  public long count(int bucket) {
    return counts[bucket];
  }

  public long digest(int bucket) {
    return digests[bucket];
  }

  public long time(int bucket) {
    return times[bucket];
  }
}
