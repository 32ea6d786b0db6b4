package io.p4pulse.softswitch.pipeline;

import static java.util.Objects.requireNonNull;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A match table whose rules are converted to sorted, non-overlapping intervals of the key, so that
 * a lookup is a binary search. The key has up to 128 bits.
 */
final class Lookup {
  private static final long SMALL_KEY_LIMIT = 1L << 32;
  private static final int STEP_BITS = 6;

  /** The result when no rule matches: all parameters are 0, as for NoAction. */
  private final long[] miss;

  // Sign bits are flipped, so that signed comparison gives the unsigned order.
  private final long[] startHighs;
  private final long[] startLows;
  private final long[][] results;
  // An index for keys below 2^32. It divides them into steps on a logarithmic scale, and gives the
  // first interval of each step, which avoids most of the binary search.
  private final int[] firstOfStep;

  private record Interval(BigInteger first, BigInteger end, Rule rule) {}

  /**
   * Builds the table. Every key field but the last must be an exact match.
   *
   * @param lastFieldBits the width of the last field. The other fields form the higher bits of the
   *     key.
   * @param parameters the action parameters to return, in order
   */
  Lookup(Collection<Rule> rules, int lastFieldBits, String... parameters) {
    miss = new long[parameters.length];
    NavigableMap<BigInteger, long[]> starts = new TreeMap<>(Map.of(BigInteger.ZERO, miss));
    // Narrow intervals are inserted last and overwrite wider ones, so the longest prefix wins.
    rules.stream()
        .map(rule -> interval(rule, lastFieldBits))
        .sorted(Comparator.comparing(interval -> interval.first().subtract(interval.end())))
        .forEachOrdered(
            interval -> {
              starts.put(
                  interval.end(), requireNonNull(starts.floorEntry(interval.end())).getValue());
              starts.subMap(interval.first(), interval.end()).clear();
              starts.put(interval.first(), values(interval.rule(), parameters));
            });
    starts.remove(BigInteger.ONE.shiftLeft(128));
    startHighs =
        starts.keySet().stream()
            .mapToLong(start -> start.shiftRight(64).longValue() ^ Long.MIN_VALUE)
            .toArray();
    startLows =
        starts.keySet().stream().mapToLong(start -> start.longValue() ^ Long.MIN_VALUE).toArray();
    results = starts.values().toArray(new long[0][]);
    firstOfStep =
        new int[results.length > 2 && lastFieldBits < Long.SIZE ? stepOf(SMALL_KEY_LIMIT) + 1 : 0];
    Arrays.setAll(firstOfStep, step -> search(0, startOf(step), 0, results.length - 1));
  }

  /** Returns the parameters of the matching rule, or zeros if no rule matches. */
  long[] find(long keyHigh, long keyLow) {
    if (firstOfStep.length == 0 || keyHigh != 0 || keyLow < 0 || keyLow >= SMALL_KEY_LIMIT) {
      return results[search(keyHigh, keyLow, 0, results.length - 1)];
    }
    int step = stepOf(keyLow);
    return results[search(0, keyLow, firstOfStep[step], firstOfStep[step + 1])];
  }

  private static int stepOf(long key) {
    int droppedBits = Math.max(0, Long.SIZE - 1 - STEP_BITS - Long.numberOfLeadingZeros(key));
    return (droppedBits << STEP_BITS) + (int) (key >>> droppedBits);
  }

  private static long startOf(int step) {
    int droppedBits = Math.max(0, (step >> STEP_BITS) - 1);
    return (long) (step - (droppedBits << STEP_BITS)) << droppedBits;
  }

  private int search(long keyHigh, long keyLow, int from, int to) {
    long high = keyHigh ^ Long.MIN_VALUE;
    long low = keyLow ^ Long.MIN_VALUE;
    int first = from;
    int last = to;
    while (first < last) {
      int middle = (first + last + 1) >>> 1;
      if (startHighs[middle] < high || (startHighs[middle] == high && startLows[middle] <= low)) {
        first = middle;
      } else {
        last = middle - 1;
      }
    }
    return first;
  }

  private static long[] values(Rule rule, String[] parameters) {
    return Arrays.stream(parameters)
        .mapToLong(name -> rule.parameters().getOrDefault(name, 0L))
        .toArray();
  }

  private static Interval interval(Rule rule, int bits) {
    BigInteger base = BigInteger.ZERO;
    for (Match match : rule.key()) {
      if (match instanceof Match.Exact exact) {
        base = base.or(exact.value()).shiftLeft(bits);
      } else if (match instanceof Match.Prefix prefix) {
        BigInteger first = base.or(prefix.value());
        return new Interval(
            first, first.add(BigInteger.ONE.shiftLeft(bits - prefix.length())), rule);
      } else if (match instanceof Match.Range range) {
        return new Interval(base.or(range.low()), base.or(range.high()).add(BigInteger.ONE), rule);
      }
    }
    throw new IllegalArgumentException("a key must end in a prefix or a range");
  }
}
