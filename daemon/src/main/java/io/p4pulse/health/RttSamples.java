package io.p4pulse.health;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The RTT samples of one second. They are listed as they are, unless there are so many that they
 * must go into {@link RttBins}. Either way, merging loses nothing.
 */
final class RttSamples {
  private static final int MAX_LISTED = 8192;
  private static final int MAX_LISTED_WHEN_BUSY = 128;
  private static final int INITIAL_CAPACITY = 8;

  // The list is sorted by time. A sample takes two longs: its time, and its nanoseconds as a float
  // with its weight.
  private static final int TIME = 0;
  private static final int VALUE = 1;
  private static final int ENTRY = 2;
  private static final long[] NONE = {};

  private long[] list = NONE;
  private int end;
  private boolean isBinned;
  private @Nullable RttBins bins;

  /**
   * Adds a sample. In a busy second, when many prefixes may have many samples, only a few are
   * listed before they go into bins.
   */
  void add(long time, long nanos, long weight, boolean isBusy) {
    if (end >= ENTRY * (isBusy || isBinned ? MAX_LISTED_WHEN_BUSY : MAX_LISTED)) {
      moveToBins();
    } else if (end == list.length) {
      list = Arrays.copyOf(list, Math.max(INITIAL_CAPACITY * ENTRY, 2 * end));
    }
    long bits = Float.floatToRawIntBits((float) nanos);
    long value = bits << Integer.SIZE | Math.min(weight, Integer.MAX_VALUE);
    put(shiftLaterSamples(end, ENTRY, time), time, value);
    end += ENTRY;
  }

  boolean isBinned() {
    return isBinned;
  }

  void addAll(RttSamples others) {
    if (isBinned || others.isBinned || end + others.end > MAX_LISTED * ENTRY) {
      others.copyListTo(switchToBins());
    } else {
      mergeList(others);
    }
    if (others.isBinned) {
      switchToBins().addAll(requireNonNull(others.bins));
    }
  }

  void addTo(Centroids centroids) {
    if (isBinned) {
      moveToBins().addTo(centroids);
      return;
    }
    for (int at = 0; at < end; at += ENTRY) {
      centroids.add(nanosAt(at) / 1e9f, (float) weightAt(at));
    }
  }

  /**
   * Removes all samples. The memory of the list and of the bins is kept for the next second, if
   * this second has made use of it.
   */
  void clear() {
    boolean wasMostlyEmpty = !isBinned && list.length > 4 * (end + INITIAL_CAPACITY);
    if (wasMostlyEmpty || list.length > MAX_LISTED_WHEN_BUSY * ENTRY) {
      list = NONE;
    }
    if (isBinned) {
      requireNonNull(bins).clear();
    } else if (bins != null) {
      bins = null;
    }
    end = 0;
    isBinned = false;
  }

  /** Frees the memory of an empty summary that may not be used again for a long time. */
  void trim() {
    if (bins != null || list.length > 2 * INITIAL_CAPACITY * ENTRY) {
      list = NONE;
      bins = null;
    }
  }

  private RttBins moveToBins() {
    RttBins target = switchToBins();
    copyListTo(target);
    end = 0;
    return target;
  }

  private void copyListTo(RttBins target) {
    for (int at = 0; at < end; at += ENTRY) {
      target.add(nanosAt(at), weightAt(at));
    }
  }

  // Merges from the back, so that each sample moves only once.
  private void mergeList(RttSamples others) {
    if (end + others.end > list.length) {
      list = Arrays.copyOf(list, 2 * (end + others.end));
    }
    int unmoved = end;
    for (int from = others.end - ENTRY; from >= 0; from -= ENTRY) {
      long time = others.list[from + TIME];
      unmoved = shiftLaterSamples(unmoved, from + ENTRY, time);
      put(unmoved + from, time, others.list[from + VALUE]);
    }
    end += others.end;
  }

  // Moves the samples before an offset that are later than a time. Returns where the first one was.
  private int shiftLaterSamples(int offset, int distance, long time) {
    int at = offset;
    for (; at > 0 && list[at - ENTRY + TIME] > time; at -= ENTRY) {
      put(at - ENTRY + distance, list[at - ENTRY + TIME], list[at - ENTRY + VALUE]);
    }
    return at;
  }

  private void put(int at, long time, long value) {
    list[at + TIME] = time;
    list[at + VALUE] = value;
  }

  private float nanosAt(int at) {
    return Float.intBitsToFloat((int) (list[at + VALUE] >>> Integer.SIZE));
  }

  private int weightAt(int at) {
    return (int) list[at + VALUE];
  }

  private RttBins switchToBins() {
    isBinned = true;
    if (bins == null) {
      bins = new RttBins();
    }
    return bins;
  }
}
