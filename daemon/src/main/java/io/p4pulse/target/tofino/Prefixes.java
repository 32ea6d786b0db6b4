package io.p4pulse.target.tofino;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Converts ranges to prefix matches, because the hardware's range matches support too few bits. */
final class Prefixes {
  static final long MAX_UINT32 = 0xffffffffL;

  private Prefixes() {}

  /**
   * The smallest set of prefixes that covers the values from low to high. The list is empty if low
   * is greater than high.
   */
  static List<Match> cover(long low, long high, int bits) {
    List<Match> prefixes = new ArrayList<>();
    long last = Math.min(high, (1L << bits) - 1);
    for (long first = low; first <= last; ) {
      int free =
          Math.min(
              Long.numberOfTrailingZeros(first),
              Long.numberOfTrailingZeros(Long.highestOneBit(last - first + 1)));
      prefixes.add(Match.prefix(first, bits - free));
      first += 1L << free;
    }
    return prefixes;
  }

  /** The rules that match the range, for a table whose key is one 32-bit word. */
  static List<Rule> rules(long low, long high, String action, Map<String, Long> parameters) {
    return cover(low, high, Integer.SIZE).stream()
        .map(prefix -> new Rule(List.of(prefix), action, parameters))
        .toList();
  }
}
