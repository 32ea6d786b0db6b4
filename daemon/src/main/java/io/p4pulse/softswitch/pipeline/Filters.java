package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A match table with the key of filter.p4. A lookup first finds the rules whose range contains the
 * destination address, and then checks the other fields of each of those rules.
 */
final class Filters<T> {
  private static final int PORT = 0;
  private static final int IS_IPV4 = 1;
  private static final int TRANSPORT = 2;
  private static final int SOURCE = 3;
  private static final int DESTINATION = 4;
  private static final int SOURCE_PORT = 5;
  private static final int DESTINATION_PORT = 6;

  private record Span(long lowHigh, long lowLow, long highHigh, long highLow) {
    static Span of(Match.Range range) {
      return new Span(
          range.low().shiftRight(64).longValue(),
          range.low().longValue(),
          range.high().shiftRight(64).longValue(),
          range.high().longValue());
    }

    boolean contains(long value) {
      return value >= lowLow && value <= highLow;
    }

    boolean contains(long high, long low) {
      return compare(high, low, lowHigh, lowLow) >= 0 && compare(high, low, highHigh, highLow) <= 0;
    }

    private static int compare(long high, long low, long otherHigh, long otherLow) {
      return high == otherHigh
          ? Long.compareUnsigned(low, otherLow)
          : Long.compareUnsigned(high, otherHigh);
    }
  }

  private record Entry<T>(List<Span> key, T action) {}

  // The ends of all destination ranges divide the address space into intervals. This list has the
  // rules that cover each interval.
  private final List<List<Entry<T>>> intervals = new ArrayList<>();
  private final Lookup byDestination;
  private final boolean isEmpty;

  Filters(Collection<Rule> rules, Function<Tables.Settings, T> actionOf) {
    isEmpty = rules.isEmpty();
    NavigableMap<BigInteger, List<Entry<T>>> starts = new TreeMap<>();
    starts.put(BigInteger.ZERO, new ArrayList<>());
    for (Rule rule : rules) {
      starts.put(destinations(rule).low(), new ArrayList<>());
      starts.put(destinations(rule).high().add(BigInteger.ONE), new ArrayList<>());
    }
    for (Rule rule : rules) {
      Entry<T> entry =
          new Entry<>(
              rule.key().stream().map(match -> Span.of((Match.Range) match)).toList(),
              actionOf.apply(Tables.parameters(rule)));
      starts
          .subMap(destinations(rule).low(), true, destinations(rule).high(), true)
          .values()
          .forEach(interval -> interval.add(entry));
    }
    List<Rule> numbered = new ArrayList<>();
    starts.forEach(
        (start, entries) -> {
          BigInteger end = starts.higherKey(start);
          if (end != null) {
            intervals.add(entries);
            numbered.add(
                new Rule(
                    List.of(new Match.Range(start, end.subtract(BigInteger.ONE))),
                    "",
                    Map.of("number", (long) intervals.size())));
          }
        });
    byDestination = new Lookup(numbered, 128, "number");
  }

  boolean isEmpty() {
    return isEmpty;
  }

  @Nullable T find(Packet packet, Crossing crossing) {
    int number = (int) byDestination.find(packet.destinationHigh, packet.destinationLow)[0];
    List<Entry<T>> entries = number == 0 ? List.of() : intervals.get(number - 1);
    for (int i = 0; i < entries.size(); i++) {
      List<Span> key = entries.get(i).key();
      if (key.get(SOURCE).contains(packet.sourceHigh, packet.sourceLow)
          && key.get(PORT).contains(packet.port)
          && key.get(IS_IPV4).contains(crossing.isIpv4 ? 1 : 0)
          && key.get(TRANSPORT).contains(crossing.transport)
          && key.get(SOURCE_PORT).contains(packet.sourcePort)
          && key.get(DESTINATION_PORT).contains(packet.destinationPort)) {
        return entries.get(i).action();
      }
    }
    return null;
  }

  private static Match.Range destinations(Rule rule) {
    return (Match.Range) rule.key().get(DESTINATION);
  }
}
