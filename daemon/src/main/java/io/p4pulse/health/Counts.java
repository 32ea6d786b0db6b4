package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import java.util.Arrays;
import java.util.List;

/** A value for each {@link Counter}. */
@Internal
public class Counts {
  private static final long[] NONE = {};

  private long[] values;

  public Counts() {
    this(NONE);
  }

  Counts(long[] values) {
    this.values = values;
  }

  public final long get(Counter counter) {
    return counter.index < values.length ? values[counter.index] : 0;
  }

  public final void add(Counter counter, long amount) {
    if (counter.index >= values.length) {
      values = Arrays.copyOf(values, counter.index + 1);
    }
    values[counter.index] += amount;
  }

  public final void addAll(Counts others) {
    if (others.values.length > values.length) {
      values = Arrays.copyOf(values, others.values.length);
    }
    for (int i = 0; i < others.values.length; i++) {
      values[i] += others.values[i];
    }
  }

  /** Adds only these counters, and makes no room for those that are 0. */
  final void addAll(Counts others, List<Counter> counters) {
    for (Counter counter : counters) {
      if (others.get(counter) != 0) {
        add(counter, others.get(counter));
      }
    }
  }

  final void clear() {
    Arrays.fill(values, 0);
  }

  final boolean isZero() {
    for (long value : values) {
      if (value != 0) {
        return false;
      }
    }
    return true;
  }

  /** Adds a field for each of these counters. */
  public final Document.Builder describe(List<Counter> counters, Document.Builder row) {
    counters.forEach(counter -> row.with(counter.name(), get(counter)));
    return row;
  }
}
