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
 * The compared packets of any prefix in the window: the sum, over the reads of the sketch, of the
 * least that its cells gained. The least over a whole window would hold far more of other prefixes.
 */
final class ComparedPackets {
  // Past this, reads are merged in pairs.
  private static final int MOST_READS = 352;

  /** A prefix has at most so many packets. It may have as many fewer as the doubt. */
  record Count(long packets, double doubt) {
    static final Count NONE = new Count(0, 0);

    Count plus(Count other) {
      return new Count(packets + other.packets, doubt + other.doubt);
    }
  }

  private record Read(long slice, SketchGains gains, int merged) {}

  private static final class Account {
    final int[] cells;
    final NavigableMap<Long, Count> bySlice = new TreeMap<>();

    Account(int[] cells) {
      this.cells = cells;
    }
  }

  private final List<Read> reads = new ArrayList<>();
  private Map<Network, Account> accounts = new HashMap<>();
  private int readsToMerge = 1;

  void add(long slice, SketchGains gains) {
    accounts
        .values()
        .forEach(
            account -> account.bySlice.merge(slice, countIn(gains, account.cells), Count::plus));
    append(new Read(slice, gains, 1));
    if (reads.size() > MOST_READS) {
      readsToMerge *= 2;
      List<Read> all = List.copyOf(reads);
      reads.clear();
      all.forEach(this::append);
    }
  }

  /** Forgets the slices before the given one, and follows just these prefixes from now on. */
  Map<Network, Count> since(long slice, Set<Network> prefixes, Function<Network, int[]> cellsOf) {
    reads.removeIf(read -> read.slice < slice);
    Map<Network, Account> followed = new HashMap<>();
    Map<Network, Count> counts = new HashMap<>();
    for (Network prefix : prefixes) {
      Account account =
          accounts.containsKey(prefix) ? accounts.get(prefix) : open(cellsOf.apply(prefix));
      account.bySlice.headMap(slice).clear();
      followed.put(prefix, account);
      counts.put(prefix, account.bySlice.values().stream().reduce(Count.NONE, Count::plus));
    }
    accounts = followed;
    return counts;
  }

  // The packets before a prefix's first fault count too.
  private Account open(int[] cells) {
    Account account = new Account(cells);
    for (Read read : reads) {
      account.bySlice.merge(read.slice, countIn(read.gains, cells), Count::plus);
    }
    return account;
  }

  private void append(Read read) {
    Read last = Iterables.getLast(reads, null);
    if (last != null && last.slice == read.slice && last.merged + read.merged <= readsToMerge) {
      reads.set(
          reads.size() - 1,
          new Read(read.slice, last.gains.plus(read.gains), last.merged + read.merged));
    } else {
      reads.add(read);
    }
  }

  // In a sketch with room, two cells that agree hold nothing of other prefixes.
  private static Count countIn(SketchGains gains, int[] cells) {
    long least = Long.MAX_VALUE;
    long second = Long.MAX_VALUE;
    for (int cell : cells) {
      long gain = gains.get(cell);
      second = Math.min(second, Math.max(least, gain));
      least = Math.min(least, gain);
    }
    return new Count(least, (double) Math.min(least, Math.max(second - least, gains.background())));
  }
}
