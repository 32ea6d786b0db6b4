package io.p4pulse.exact;

import io.p4pulse.measure.group.GroupTable;
import java.util.HashMap;
import java.util.Map;

/** One kind of delay in one shard: of all traffic, and by the group of the end that answers. */
final class GroupedDelays {
  final DelayHistogram all = new DelayHistogram();

  /** By the group's name. A group without samples may be missing. */
  final Map<String, DelayHistogram> byGroup = new HashMap<>();

  long requests;
  long repeatedRequests;
  long implausible;

  private final long longest;
  private GroupTable groups = GroupTable.EMPTY;

  GroupedDelays(long longest) {
    this.longest = longest;
  }

  /** A group that keeps its name keeps its samples. */
  void splitBy(GroupTable table) {
    groups = table;
    byGroup.keySet().retainAll(table.names());
  }

  /** Takes a delay and the packet that ended it. Returns whether the delay was plausible. */
  boolean add(long nanos, Packet answer) {
    return add(nanos, answer.sourceHigh, answer.sourceLow);
  }

  /**
   * Takes a delay and the address of the end that answers. Returns whether the delay was plausible.
   */
  boolean add(long nanos, long high, long low) {
    if (nanos < 0 || nanos > longest) {
      implausible++;
      return false;
    }
    all.add(nanos);
    if (!groups.isEmpty()) {
      ofGroup(high, low).add(nanos);
    }
    return true;
  }

  /** See {@link DelayHistogram#addStandIns}. */
  void addStandIns(long nanos, long uses, long count, Packet answer) {
    all.addStandIns(nanos, uses, count);
    if (!groups.isEmpty()) {
      ofGroup(answer.sourceHigh, answer.sourceLow).addStandIns(nanos, uses, count);
    }
  }

  void addAll(GroupedDelays other) {
    all.addAll(other.all);
    other.byGroup.forEach((name, histogram) -> ofGroup(name).addAll(histogram));
    requests += other.requests;
    repeatedRequests += other.repeatedRequests;
    implausible += other.implausible;
  }

  DelayHistogram ofGroup(String name) {
    return byGroup.computeIfAbsent(name, unused -> new DelayHistogram());
  }

  private DelayHistogram ofGroup(long high, long low) {
    return ofGroup(groups.names().get(groups.indexOf(high, low)));
  }
}
