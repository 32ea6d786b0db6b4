package io.p4pulse.exact;

import io.p4pulse.measure.prefix.Counts;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Adds up counts by prefix and passes them on in bulk, because adding each count to a tally would
 * be slow.
 */
final class PrefixSums {
  /** Takes the first address of a prefix. The same prefix may come several times. */
  interface Sink {
    void add(long high, long low, Counts counts);
  }

  private static final int MAX_PREFIXES = 12_288;

  private record Key(long high, long low) {
    @Override
    public int hashCode() {
      return (int) Hashes.mix(high, low);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key that && high == that.high && low == that.low;
    }
  }

  private static final class Sum {
    long events;
    long amount;
    long peak;
  }

  private final Sink sink;
  private final Map<Key, Sum> sums = new HashMap<>();

  PrefixSums(Sink sink) {
    this.sink = sink;
  }

  void add(long high, long low, long events, long amount) {
    Sum sum = sums.computeIfAbsent(new Key(high, low), key -> new Sum());
    sum.events += events;
    sum.amount += amount;
    sum.peak = Math.max(sum.peak, amount);
    if (sums.size() > MAX_PREFIXES || sum.amount > Long.MAX_VALUE / 2) {
      flush();
    }
  }

  void flush() {
    sums.forEach(
        (key, sum) -> sink.add(key.high, key.low, new Counts(sum.events, sum.amount, sum.peak)));
    sums.clear();
  }
}
