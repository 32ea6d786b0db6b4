package io.p4pulse.measure.finecomb;

import java.util.List;

/**
 * A closed interval, as read from one switch.
 *
 * @param sequence counts the intervals of this switch, whatever sync packets were lost
 * @param label from the sync packet that opened it: the sender's generation and a number; 0 for the
 *     time before the first
 * @param nextLabel from the one that closed it
 * @param stashes one for each bank, at a receiver
 * @param timeBits to how many bits its sums of nanoseconds hold
 */
record Interval(
    long sequence, long label, long nextLabel, Buckets buckets, List<Stash> stashes, int timeBits) {
  Interval(long sequence, long label, long nextLabel, Buckets buckets, List<Stash> stashes) {
    this(sequence, label, nextLabel, buckets, stashes, 63);
  }

  /** A difference of time sums is modular, so its top bits are not yet its sign. */
  long signed(long timeDifference) {
    return timeDifference << (Long.SIZE - timeBits) >> (Long.SIZE - timeBits);
  }

  static long generationOf(long label) {
    return label >> 32;
  }

  static long label(long generation, long number) {
    return generation << 32 | Integer.toUnsignedLong((int) number);
  }

  /** Numbers wrap, so they compare by their difference. */
  static int distance(long earlier, long later) {
    return (int) later - (int) earlier;
  }
}
