package io.p4pulse.measure.reorder;

import com.google.common.collect.Iterables;
import io.p4pulse.measure.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Estimates how many packets of any prefix were checked for reordering in the window. For each read
 * of the count-min sketch it takes the smallest increase among the prefix's cells, and it sums
 * these minimums. A single minimum over the whole window would include far more packets of other
 * prefixes.
 */
final class ComparedPackets {
  // When there are more reads than this, they are merged in pairs.
  private static final int MAX_READS = 352;

  /**
   * An upper bound on a prefix's packets. The true count may be lower by up to {@code uncertainty}.
   */
  record Count(long packets, double uncertainty) {
    static final Count NONE = new Count(0, 0);

    Count plus(Count other) {
      return new Count(packets + other.packets, uncertainty + other.uncertainty);
    }
  }

  private record Read(long slice, SketchIncreases increases, int merged) {}

  private static final class PrefixHistory {
    final int[] cells;
    final NavigableMap<Long, Count> bySlice = new TreeMap<>();

    PrefixHistory(int[] cells) {
      this.cells = cells;
    }
  }

  private final List<Read> reads = new ArrayList<>();
  private Map<Network, PrefixHistory> histories = new HashMap<>();
  private int readsToMerge = 1;

  void add(long slice, SketchIncreases increases) {
    histories
        .values()
        .forEach(
            history ->
                history.bySlice.merge(slice, countIn(increases, history.cells), Count::plus));
    append(new Read(slice, increases, 1));
    if (reads.size() > MAX_READS) {
      readsToMerge *= 2;
      List<Read> all = List.copyOf(reads);
      reads.clear();
      all.forEach(this::append);
    }
  }

  /**
   * Returns the counts of these prefixes since the given time slice. Earlier slices are dropped,
   * and only these prefixes are tracked from now on.
   */
  Map<Network, Count> since(long slice, Set<Network> prefixes, Function<Network, int[]> cellsOf) {
    reads.removeIf(read -> read.slice < slice);
    Map<Network, PrefixHistory> followed = new HashMap<>();
    Map<Network, Count> counts = new HashMap<>();
    for (Network prefix : prefixes) {
      PrefixHistory history =
          histories.containsKey(prefix) ? histories.get(prefix) : open(cellsOf.apply(prefix));
      history.bySlice.headMap(slice).clear();
      followed.put(prefix, history);
      counts.put(prefix, history.bySlice.values().stream().reduce(Count.NONE, Count::plus));
    }
    histories = followed;
    return counts;
  }

  // The packets from before a prefix's first out-of-order packet count too.
  private PrefixHistory open(int[] cells) {
    PrefixHistory history = new PrefixHistory(cells);
    for (Read read : reads) {
      history.bySlice.merge(read.slice, countIn(read.increases, cells), Count::plus);
    }
    return history;
  }

  private void append(Read read) {
    Read last = Iterables.getLast(reads, null);
    if (last != null && last.slice == read.slice && last.merged + read.merged <= readsToMerge) {
      reads.set(
          reads.size() - 1,
          new Read(read.slice, last.increases.plus(read.increases), last.merged + read.merged));
    } else {
      reads.add(read);
    }
  }

  // If the sketch is not crowded, two cells with equal increases contain no packets of other
  // prefixes.
  private static Count countIn(SketchIncreases increases, int[] cells) {
    long least = Long.MAX_VALUE;
    long second = Long.MAX_VALUE;
    for (int cell : cells) {
      long gain = increases.get(cell);
      second = Math.min(second, Math.max(least, gain));
      least = Math.min(least, gain);
    }
    return new Count(
        least, (double) Math.min(least, Math.max(second - least, increases.background())));
  }
}
