package io.p4pulse.health;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The history of one prefix or of all traffic, as slices of time. Older slices are merged into
 * longer ones. Times are in seconds.
 */
final class History {
  private static final long SHORTEST_MERGED_SLICE = 5;
  private static final int MAX_PROBLEMS = 32;

  /**
   * The resolution of a history.
   *
   * @param step the length of the newest slices: 1 or 5
   * @param depth a slice may grow to its age divided by this
   */
  record Resolution(long step, int depth, int centroids) {
    static final Resolution OVERALL = new Resolution(1, 30, 96);
    static final Resolution PREFIX = new Resolution(5, 2, 16);
  }

  private final Resolution resolution;
  private final long horizon;
  private List<Slice> closed = List.of();

  // The RTTs, the counts and the start of the newest slice.
  private final Centroids rtt;
  private final Counts counts = new Counts();
  private long start;

  // The first and the last second of each recent problem. The slices near these times are not
  // merged.
  private Map<Long, Long> problems = Map.of();

  // The slices before this second are on disk, and are not merged with later ones.
  private long savedUntil;

  /** Slices that are older than the horizon are dropped. */
  History(Resolution resolution, long horizon) {
    this.resolution = resolution;
    this.horizon = horizon;
    rtt = new Centroids(resolution.centroids);
  }

  /** Stores these counters of a second's summary, and its RTTs. */
  void add(long second, Summary summary, List<Counter> stored) {
    if (second >= start + resolution.step) {
      if (!counts.isZero()) {
        closed = coarsened(slices(), second);
        counts.clear();
        rtt.clear();
      }
      start = second - second % resolution.step;
    }
    counts.addAll(summary, stored);
    summary.rtt.addTo(rtt);
  }

  /**
   * Keeps the full resolution around the start of a problem and around its latest sign. Both are in
   * nanoseconds.
   */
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
          taken.add(Slice.sum(run, resolution.centroids));
          run.clear();
        }
        (isFine ? taken : run).add(slice);
        savedUntil = slice.end;
      }
    }
    if (!run.isEmpty()) {
      taken.add(Slice.sum(run, resolution.centroids));
    }
    return taken;
  }

  /** Returns the slices, oldest first. The list never changes. */
  List<Slice> slices() {
    if (counts.isZero()) {
      return closed;
    }
    Slice[] all = closed.toArray(new Slice[closed.size() + 1]);
    all[closed.size()] = new Slice(start, start + resolution.step, counts, rtt.toArray());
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
          first - first % length + length * (resolution.depth + 1) <= now;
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
                : Slice.sum(slices.subList(from, to), resolution.centroids));
      }
    }
    return merged;
  }
}
