package io.p4pulse.measure.finecomb;

import java.util.List;

/**
 * A closed interval, as read from one switch.
 *
 * @param sequence the switch's own count of intervals, which has no gaps even if sync packets are
 *     lost
 * @param label the label of the sync packet that opened the interval, which holds the sender's
 *     generation and a number; 0 for the time before the first sync packet
 * @param nextLabel the label of the sync packet that closed the interval
 * @param stashes one stash for each bank at a receiver, and none at a sender
 * @param timeBits the number of valid bits in the sums of nanoseconds
 */
record Interval(
    long sequence, long label, long nextLabel, Buckets buckets, List<Stash> stashes, int timeBits) {
  Interval(long sequence, long label, long nextLabel, Buckets buckets, List<Stash> stashes) {
    this(sequence, label, nextLabel, buckets, stashes, 63);
  }

  /**
   * Sign-extends a difference of timestamp sums, which is valid only in its low {@code timeBits}
   * bits.
   */
  long signed(long timeDifference) {
    return timeDifference << (Long.SIZE - timeBits) >> (Long.SIZE - timeBits);
  }

  static long generationOf(long label) {
    return label >> 32;
  }

  static long label(long generation, long number) {
    return generation << 32 | Integer.toUnsignedLong((int) number);
  }

  /**
   * Returns the number of intervals between two labels. The numbers wrap, so they are compared by
   * their difference.
   */
  static int distance(long earlier, long later) {
    return (int) later - (int) earlier;
  }
}
