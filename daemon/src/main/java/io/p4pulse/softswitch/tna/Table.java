package io.p4pulse.softswitch.tna;

import static java.util.Objects.requireNonNull;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A match table. Its key is either a list of exact fields with an optional longest-prefix field at
 * the end, or the ranges of a packet filter.
 */
final class Table {
  /** The action of a matching rule. */
  record Hit(String action, Map<String, Long> parameters) {
    int get(String name) {
      return requireNonNull(parameters.get(name), name).intValue();
    }
  }

  private final int prefixBits;
  private Map<List<Match>, Hit> hits = Map.of();
  private int[] longestFirst = {};

  Table(int prefixBits) {
    this.prefixBits = prefixBits;
  }

  Set<Rule> rules() {
    return hits.entrySet().stream()
        .map(
            each -> new Rule(each.getKey(), each.getValue().action(), each.getValue().parameters()))
        .collect(Collectors.toSet());
  }

  void set(Collection<Rule> rules) {
    hits = new HashMap<>();
    rules.forEach(rule -> hits.put(rule.key(), new Hit(rule.action(), rule.parameters())));
    longestFirst =
        hits.keySet().stream()
            .flatMap(List::stream)
            .filter(Match.Prefix.class::isInstance)
            .map(match -> ((Match.Prefix) match).length())
            .distinct()
            .sorted(Comparator.reverseOrder())
            .mapToInt(Integer::intValue)
            .toArray();
  }

  /**
   * Returns the action of the rule with exactly this key, or null. With no key fields, it returns
   * the settings in a keyless table.
   */
  @Nullable Hit exact(long... key) {
    return hits.get(exactKey(key));
  }

  @Nullable Hit longest(int value, long... exactFields) {
    return longest(PacketMetadata.unsigned(value), exactFields);
  }

  @Nullable Hit longest(BigInteger value, long... exactFields) {
    List<Match> key = exactKey(exactFields);
    for (int length : longestFirst) {
      int hostBits = prefixBits - length;
      key.add(new Match.Prefix(value.shiftRight(hostBits).shiftLeft(hostBits), length));
      Hit hit = hits.get(key);
      if (hit != null) {
        return hit;
      }
      key.remove(exactFields.length);
    }
    return null;
  }

  /**
   * Returns the action of a rule that matches the packet on the fields of the macro FILTER_KEY, or
   * null.
   */
  @Nullable Hit filter(PacketMetadata pass) {
    List<BigInteger> fields =
        List.of(
            BigInteger.valueOf(pass.port),
            pass.isIpv4 ? BigInteger.ONE : BigInteger.ZERO,
            BigInteger.valueOf(pass.transport),
            pass.source(),
            pass.destination(),
            BigInteger.valueOf(pass.sourcePort),
            BigInteger.valueOf(pass.destinationPort));
    for (var rule : hits.entrySet()) {
      if (IntStream.range(0, fields.size())
          .allMatch(i -> contains((Match.Range) rule.getKey().get(i), fields.get(i)))) {
        return rule.getValue();
      }
    }
    return null;
  }

  private static boolean contains(Match.Range range, BigInteger value) {
    return range.low().compareTo(value) <= 0 && value.compareTo(range.high()) <= 0;
  }

  private static List<Match> exactKey(long... fields) {
    List<Match> key = new ArrayList<>();
    for (long field : fields) {
      key.add(Match.exact(field));
    }
    return key;
  }
}
