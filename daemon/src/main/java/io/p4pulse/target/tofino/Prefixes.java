package io.p4pulse.target.tofino;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Ranges as prefixes, because the hardware's own ranges are too narrow. */
final class Prefixes {
  static final long LAST_WORD = 0xffffffffL;

  private Prefixes() {}

  /** The fewest prefixes that cover the values from low to high. None if low is greater. */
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

  /** The rules of a table whose key is one word. */
  static List<Rule> rules(long low, long high, String action, Map<String, Long> parameters) {
    return cover(low, high, Integer.SIZE).stream()
        .map(prefix -> new Rule(List.of(prefix), action, parameters))
        .toList();
  }
}
