package io.p4pulse.health;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Slices of time, which are merged into longer ones as they age. Times are in seconds. */
final class History {
  private static final long SHORTEST_MERGED_SLICE = 5;

  /**
   * How fine a history is.
   *
   * @param step the length of the newest slices: 1 or 5
   * @param depth a slice may grow to its age divided by this
   */
  record Grain(long step, int depth, int centroids) {
    static final Grain OVERALL = new Grain(1, 30, 96);
    static final Grain PREFIX = new Grain(5, 2, 16);
  }

  private final Grain grain;
  private final long horizon;
  private List<Slice> closed = List.of();

  // Of the newest slice.
  private final Centroids rtt;
  private final Counts counts = new Counts();
  private long start;

  /** What is older than the horizon is dropped. */
  History(Grain grain, long horizon) {
    this.grain = grain;
    this.horizon = horizon;
    rtt = new Centroids(grain.centroids);
  }

  /** Stores these counters of a second's summary, and its RTTs. */
  void add(long second, Summary summary, List<Counter> stored) {
    if (second >= start + grain.step) {
      if (!counts.isZero()) {
        closed = coarsened(slices(), second);
        counts.clear();
        rtt.clear();
      }
      start = second - second % grain.step;
    }
    counts.addAll(summary, stored);
    summary.rtt.addTo(rtt);
  }

  /** Oldest first. The list never changes. */
  List<Slice> slices() {
    if (counts.isZero()) {
      return closed;
    }
    Slice[] all = closed.toArray(new Slice[closed.size() + 1]);
    all[closed.size()] = new Slice(start, start + grain.step, counts, rtt.toArray());
    return Arrays.asList(all);
  }

  private List<Slice> coarsened(List<Slice> slices, long now) {
    List<Slice> merged = new ArrayList<>(slices.size());
    for (int from = 0, to; from < slices.size(); from = to) {
      long first = slices.get(from).start;
      long end = first;
      // Each length divides the next, so the slices of all histories nest.
      for (long length = SHORTEST_MERGED_SLICE;
          first - first % length + length * (grain.depth + 1) <= now;
          length *= 2) {
        end = first - first % length + length;
      }
      to = from + 1;
      while (to < slices.size() && slices.get(to).end <= end) {
        to++;
      }
      if (now - slices.get(to - 1).end <= horizon) {
        merged.add(
            to == from + 1
                ? slices.get(from)
                : Slice.sum(slices.subList(from, to), grain.centroids));
      }
    }
    return merged;
  }
}
