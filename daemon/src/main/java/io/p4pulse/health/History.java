package io.p4pulse.health;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Slices of time, which are merged into longer ones as they age. Times are in seconds. */
final class History {
  private static final long SHORTEST_MERGED_SLICE = 5;
  private static final int MAX_PROBLEMS = 32;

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

  // The first and the latest second of the latest problems, around which slices are not merged.
  private Map<Long, Long> problems = Map.of();

  // The slices before this second are on disk, and are not merged with later ones.
  private long savedUntil;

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

  /** Takes the start of a problem and its latest sign, in nanoseconds. */
  void keepFineAround(long since, long lastSign) {
    problems = problems.isEmpty() ? new LinkedHashMap<>() : problems;
    problems.put(since / SteadyClock.SECOND, lastSign / SteadyClock.SECOND);
    if (problems.size() > MAX_PROBLEMS) {
      problems.remove(problems.keySet().iterator().next());
    }
  }

  /**
   * The slices that end by this second and that have not been taken before. Neighbours are merged,
   * except near the start or the end of a problem.
   */
  List<Slice> takeUnsaved(long second) {
    List<Slice> taken = new ArrayList<>();
    List<Slice> run = new ArrayList<>();
    for (Slice slice : slices()) {
      if (slice.start >= savedUntil && slice.end <= second) {
        boolean isFine = isNearEdge(slice);
        if (!run.isEmpty()
            && (isFine
                || !isSameStretch(run.get(0), slice)
                || slice.end - run.get(0).start > Archive.PERIOD)) {
          taken.add(Slice.sum(run, grain.centroids));
          run.clear();
        }
        (isFine ? taken : run).add(slice);
        savedUntil = slice.end;
      }
    }
    if (!run.isEmpty()) {
      taken.add(Slice.sum(run, grain.centroids));
    }
    return taken;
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

  private boolean mayMerge(Slice first, Slice later) {
    return (first.start >= savedUntil || later.start < savedUntil)
        && (problems.isEmpty()
            || (!isNearEdge(first) && !isNearEdge(later) && isSameStretch(first, later)));
  }

  private boolean isNearEdge(Slice slice) {
    return hasEdgeIn(slice.start - Archive.FINE_MARGIN, slice.end + Archive.FINE_MARGIN);
  }

  private boolean isSameStretch(Slice first, Slice later) {
    return !hasEdgeIn(first.start, later.end);
  }

  private boolean hasEdgeIn(long from, long to) {
    for (Map.Entry<Long, Long> each : problems.entrySet()) {
      if ((each.getKey() >= from && each.getKey() < to)
          || (each.getValue() >= from && each.getValue() < to)) {
        return true;
      }
    }
    return false;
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
      while (to < slices.size()
          && slices.get(to).end <= end
          && mayMerge(slices.get(from), slices.get(to))) {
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
