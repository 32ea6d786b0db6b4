package io.p4pulse.measure.prefix;

import io.p4pulse.measure.Network;
import java.util.ArrayList;
import java.util.List;

/** One prefix of a {@link PrefixTally}, with its counts for each time slice in which it had any. */
final class Entry {
  private record Slice(long number, Counts counts) {}

  final Network prefix;
  Counts total = Counts.NONE;
  // The slices, oldest first. Most prefixes have only one.
  private final List<Slice> slices = new ArrayList<>(1);
  private final long admittedIn;
  private long inherited;

  Entry(Network prefix, long admittedIn, long inherited) {
    this.prefix = prefix;
    this.admittedIn = admittedIn;
    this.inherited = inherited;
  }

  long weight() {
    return inherited + total.events();
  }

  boolean isEmpty() {
    return slices.isEmpty();
  }

  void add(long slice, Counts counts) {
    total = total.plus(counts);
    int last = slices.size() - 1;
    if (last >= 0 && slices.get(last).number() == slice) {
      slices.set(last, new Slice(slice, slices.get(last).counts().plus(counts)));
    } else {
      slices.add(new Slice(slice, counts));
    }
  }

  void dropBefore(long slice) {
    if (slices.removeIf(each -> each.number() < slice)) {
      total = slices.stream().map(Slice::counts).reduce(Counts.NONE, Counts::plus);
    }
    if (admittedIn < slice) {
      inherited = 0;
    }
  }
}
