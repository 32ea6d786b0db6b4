package io.p4pulse.measure.prefix;

import com.google.common.math.LongMath;

/**
 * The counts of one prefix.
 *
 * @param events the number of problem events: out-of-order packets, or slow RTT samples
 * @param amount the related total: all packets, or the sum of the slow RTTs in nanoseconds
 * @param peak the largest amount that was added at once
 */
public record Counts(long events, long amount, long peak) {
  static final Counts NONE = new Counts(0, 0, 0);

  Counts plus(Counts other) {
    return new Counts(
        events + other.events,
        LongMath.saturatedAdd(amount, other.amount),
        Math.max(peak, other.peak));
  }
}
