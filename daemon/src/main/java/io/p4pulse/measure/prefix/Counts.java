package io.p4pulse.measure.prefix;

import com.google.common.math.LongMath;

/**
 * What is tallied of a prefix.
 *
 * @param events what makes it bad: packets out of order, or slow samples
 * @param amount a sum that goes with them: all packets, or the samples' nanoseconds
 * @param peak the greatest amount that came at once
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
