package io.p4pulse.health;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Maps;
import io.p4pulse.Internal;
import io.p4pulse.measure.AddressSet;
import io.p4pulse.measure.Network;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The names and the autonomous systems of networks. A directory is immutable, so any thread may use
 * it.
 */
@Internal
public final class Directory {
  public static final Directory EMPTY = new Directory(Map.of(), null);

  private static final CharMatcher UNPRINTABLE =
      CharMatcher.javaIsoControl()
          .or(CharMatcher.inRange('\u2028', '\u202e'))
          .or(CharMatcher.inRange('\u2066', '\u2069'));

  private final Map<Network, String> names;
  private final @Nullable AsnDatabase systems;
  private final List<Integer> lengthsLongestFirst;

  public Directory(Map<Network, String> names, @Nullable AsnDatabase systems) {
    this.names = Map.copyOf(Maps.transformValues(names, Directory::printable));
    this.systems = systems;
    lengthsLongestFirst =
        names.keySet().stream()
            .map(Network::length)
            .distinct()
            .sorted(Comparator.reverseOrder())
            .toList();
  }

  public int namedPrefixes() {
    return names.size();
  }

  public @Nullable AsnDatabase systems() {
    return systems;
  }

  /**
   * Returns a test of whether a network has this name, or belongs to the autonomous system with
   * this number. The message of the exception is written to follow the given text.
   */
  public Predicate<Network> ownedBy(String text) {
    List<Network> named =
        names.entrySet().stream()
            .filter(each -> each.getValue().equalsIgnoreCase(text.strip()))
            .map(Map.Entry::getKey)
            .toList();
    if (!named.isEmpty()) {
      // A name may be given to a part of a prefix.
      AddressSet parts = new AddressSet(named);
      return network -> {
        String name = nameOf(network);
        return name != null
            ? name.equalsIgnoreCase(text.strip()) || hasPartOf(named, network)
            : parts.overlaps(
                network.address().shiftRight(Long.SIZE).longValue(),
                network.address().longValue(),
                network.length());
      };
    }
    OptionalLong number = AsnDatabase.numberOf(text);
    AsnDatabase database = systems;
    if (number.isEmpty() || database == null) {
      throw new IllegalArgumentException(
          number.isEmpty()
              ? "is not a prefix, a known name, or an AS number"
              : "needs asn_database, which is not set");
    }
    return network -> {
      AutonomousSystem system = database.find(network.address());
      return system != null && system.number() == number.getAsLong();
    };
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Directory that
        && names.equals(that.names)
        && Objects.equals(systems, that.systems);
  }

  @Override
  public int hashCode() {
    return names.size();
  }

  /** The name is that of the narrowest named prefix that holds all of the network. */
  Owner ownerOf(Network network) {
    return names.isEmpty() && systems == null
        ? Owner.UNKNOWN
        : new Owner(nameOf(network), systems == null ? null : systems.find(network.address()));
  }

  /** A name must not be able to break a line, or to control a terminal. */
  static String printable(String name) {
    return UNPRINTABLE.replaceFrom(name, ' ').strip();
  }

  private static boolean hasPartOf(List<Network> named, Network network) {
    return named.stream()
        .anyMatch(each -> each.length() > network.length() && each.overlaps(network));
  }

  private @Nullable String nameOf(Network network) {
    for (int length : lengthsLongestFirst) {
      Network wider = length <= network.length() ? Network.around(network.address(), length) : null;
      if (wider != null && names.containsKey(wider) && wider.overlaps(network)) {
        return names.get(wider);
      }
    }
    return null;
  }
}
