package io.p4pulse.measure.group;

import static java.util.Objects.requireNonNull;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Finds the group of an address by longest-prefix match. */
@Internal
public final class GroupTable {
  public static final GroupTable EMPTY = new GroupTable(List.of());

  private final List<Group> groups;
  private final List<String> names;

  // The address space is divided into ranges. These arrays hold the first address and the group of
  // each range.
  private final long[] startHighs;
  private final long[] startLows;
  private final int[] indexes;

  public GroupTable(List<Group> groups) {
    this.groups = groups;
    names =
        groups.isEmpty()
            ? List.of()
            : Stream.concat(groups.stream().map(Group::name), Stream.of(Group.OTHER)).toList();
    NavigableMap<BigInteger, Integer> ranges = ranges(groups);
    startHighs =
        ranges.keySet().stream()
            .mapToLong(start -> start.shiftRight(Long.SIZE).longValue())
            .toArray();
    startLows = ranges.keySet().stream().mapToLong(BigInteger::longValue).toArray();
    indexes = ranges.values().stream().mapToInt(Integer::intValue).toArray();
  }

  public boolean isEmpty() {
    return groups.isEmpty();
  }

  public List<Group> groups() {
    return groups;
  }

  /** The names of the groups, followed by the name for all other addresses. */
  public List<String> names() {
    return names;
  }

  /** Returns the group of an address, as an index into {@link #names}. */
  public int indexOf(long high, long low) {
    int first = 0;
    int last = indexes.length - 1;
    while (first < last) {
      int middle = (first + last + 1) >>> 1;
      int order =
          high == startHighs[middle]
              ? Long.compareUnsigned(low, startLows[middle])
              : Long.compareUnsigned(high, startHighs[middle]);
      if (order < 0) {
        last = middle - 1;
      } else {
        first = middle;
      }
    }
    return indexes[first];
  }

  private static NavigableMap<BigInteger, Integer> ranges(List<Group> groups) {
    int other = groups.size();
    List<Map.Entry<Network, Integer>> members = new ArrayList<>();
    // IPv4-mapped addresses lie inside ::/0, but a user who writes ::/0 means only IPv6.
    members.add(Map.entry(Network.ALL_IPV4, other));
    for (int index = 0; index < groups.size(); index++) {
      for (Network prefix : groups.get(index).prefixes()) {
        members.add(Map.entry(prefix, index));
      }
    }
    // Shorter prefixes come first, so that each prefix falls within a single range.
    members.sort(Comparator.comparingInt(member -> member.getKey().length()));
    NavigableMap<BigInteger, Integer> ranges = new TreeMap<>(Map.of(BigInteger.ZERO, other));
    for (Map.Entry<Network, Integer> member : members) {
      Network prefix = member.getKey();
      BigInteger end =
          prefix.address().add(BigInteger.ONE.shiftLeft(Network.BITS - prefix.length()));
      if (end.bitLength() <= Network.BITS) {
        ranges.put(end, requireNonNull(ranges.floorEntry(end)).getValue());
      }
      ranges.put(prefix.address(), member.getValue());
    }
    return ranges;
  }
}
