package io.p4pulse.measure;

import io.p4pulse.Internal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.LongStream;

/** The set of all addresses in a list of prefixes. An empty list stands for every address. */
public final class AddressSet {
  private final boolean holdsAll;
  // Sorted address ranges. Each range takes four elements: the upper and lower 64 bits of its first
  // address, and then those of its last address.
  private final long[] ipv4;
  private final long[] ipv6;

  public AddressSet(List<Network> networks) {
    holdsAll = networks.isEmpty();
    ipv4 = ranges(networks, true);
    ipv6 = ranges(networks, false);
  }

  /** Whether the set contains the address with these upper and lower 64 bits. */
  public boolean holds(long high, long low) {
    return holdsAll || overlaps(high, low, high, low);
  }

  /** Whether the set contains any address of the prefix that starts at this address. */
  @Internal
  public boolean overlaps(long high, long low, int length) {
    return holdsAll || overlaps(high, low, lastHigh(high, length), lastLow(low, length));
  }

  /** Whether a single prefix of the set contains the whole prefix that starts at this address. */
  @Internal
  public boolean holdsPrefix(long high, long low, int length) {
    long lastHigh = lastHigh(high, length);
    long lastLow = lastLow(low, length);
    int range = find(high, low, high, low);
    return holdsAll || (range >= 0 && range == find(lastHigh, lastLow, lastHigh, lastLow));
  }

  private static long lastHigh(long high, int length) {
    return length >= Long.SIZE ? high : high | -1L >>> length;
  }

  private static long lastLow(long low, int length) {
    return length <= Long.SIZE ? -1 : length == Network.BITS ? low : low | -1L >>> length;
  }

  private boolean overlaps(long high, long low, long lastHigh, long lastLow) {
    return find(high, low, lastHigh, lastLow) >= 0;
  }

  // Returns the index of a range that overlaps these addresses, or -1.
  private int find(long high, long low, long lastHigh, long lastLow) {
    long[] ranges = Network.isIpv4(high, low) ? ipv4 : ipv6;
    int from = 0;
    int to = ranges.length / 4;
    while (from < to) {
      int middle = (from + to) >>> 1;
      if (compare(lastHigh, lastLow, ranges, 4 * middle) < 0) {
        to = middle;
      } else if (compare(high, low, ranges, 4 * middle + 2) > 0) {
        from = middle + 1;
      } else {
        return middle;
      }
    }
    return -1;
  }

  private static int compare(long high, long low, long[] ranges, int at) {
    return high == ranges[at]
        ? Long.compareUnsigned(low, ranges[at + 1])
        : Long.compareUnsigned(high, ranges[at]);
  }

  private static long[] ranges(List<Network> networks, boolean isIpv4) {
    LongStream.Builder words = LongStream.builder();
    BigInteger covered = BigInteger.ONE.negate();
    List<Network> sorted = new ArrayList<>(networks);
    sorted.sort(
        Comparator.comparing((Network network) -> network.address())
            .thenComparingInt(Network::length));
    for (Network network : sorted) {
      BigInteger first = network.address();
      if (Network.isIpv4(first) == isIpv4 && first.compareTo(covered) > 0) {
        covered =
            first
                .add(BigInteger.ONE.shiftLeft(Network.BITS - network.length()))
                .subtract(BigInteger.ONE);
        words.add(first.shiftRight(Long.SIZE).longValue()).add(first.longValue());
        words.add(covered.shiftRight(Long.SIZE).longValue()).add(covered.longValue());
      }
    }
    return words.build().toArray();
  }
}
