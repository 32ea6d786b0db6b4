package io.p4pulse.health;

import org.jspecify.annotations.Nullable;

/**
 * Finds the value that accounts for nearly all of a count, in fixed memory. This is the majority
 * vote of Boyer and Moore: the lead of the candidate is never more than its true count.
 */
final class Majority<T> {
  private static final double NEARLY_ALL = 0.75;

  private @Nullable T candidate;
  private long lead;
  private long total;

  void add(T value, long count) {
    vote(value, count);
    total += count;
  }

  void addAll(Majority<T> other) {
    if (other.candidate != null) {
      vote(other.candidate, other.lead);
    }
    total += other.total;
  }

  void clear() {
    candidate = null;
    lead = 0;
    total = 0;
  }

  /** Returns the value that certainly has three quarters of the count, or null if there is none. */
  @Nullable T value() {
    return (double) lead >= NEARLY_ALL * (double) total ? candidate : null;
  }

  private void vote(T value, long count) {
    lead += value.equals(candidate) ? count : -count;
    if (lead < 0 || candidate == null) {
      candidate = value;
      lead = Math.abs(lead);
    }
  }
}
