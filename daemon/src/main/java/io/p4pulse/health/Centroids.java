package io.p4pulse.health;

import java.util.Arrays;

/**
 * A small sketch of weighted delays. Delays within 3% of each other are merged into their mean,
 * called a centroid. When the sketch is full, delays that lie further apart are merged too.
 */
final class Centroids {
  private static final float MERGE_RATIO = 1.03f;
  private static final float MERGE_RATIO_WHEN_FULL = 1.1f;
  private static final float[] NONE = {};

  private final int capacity;
  // Means in seconds, in order, each followed by its weight.
  private float[] cells = NONE;
  private int size;

  Centroids(int capacity) {
    this.capacity = capacity;
  }

  void add(float seconds, float weight) {
    int next = firstAbove(seconds);
    float below = next == 0 ? Float.MAX_VALUE : seconds / cells[2 * next - 2];
    float above = next == size ? Float.MAX_VALUE : cells[2 * next] / seconds;
    int gap = Float.floatToRawIntBits(above) - Float.floatToRawIntBits(below);
    int least = Float.floatToRawIntBits(below) + (gap & (gap >> 31));
    if (Float.intBitsToFloat(least) <= (size == capacity ? MERGE_RATIO_WHEN_FULL : MERGE_RATIO)) {
      absorb(next - 1 - (gap >> 31), seconds, weight);
    } else {
      insert(next, seconds, weight);
    }
  }

  private void insert(int next, float seconds, float weight) {
    if (2 * size == cells.length) {
      cells = Arrays.copyOf(cells, 2 * Math.min(capacity + 1, Math.max(2, 2 * size)));
    }
    System.arraycopy(cells, 2 * next, cells, 2 * next + 2, 2 * (size - next));
    cells[2 * next] = seconds;
    cells[2 * next + 1] = weight;
    if (++size > capacity) {
      mergeCheapest();
    }
  }

  /** Adds the centroids that {@link #toArray} has returned. */
  void addAll(float[] others) {
    for (int at = 0; at < others.length; at += 2) {
      add(others[at], others[at + 1]);
    }
  }

  float[] toArray() {
    return size == 0 ? NONE : Arrays.copyOf(cells, 2 * size);
  }

  void clear() {
    size = 0;
  }

  void halve() {
    for (int i = 0; i < size; i++) {
      cells[2 * i + 1] /= 2;
    }
  }

  double weight() {
    double sum = 0;
    for (int i = 0; i < size; i++) {
      sum += cells[2 * i + 1];
    }
    return sum;
  }

  /** Returns 0 if the sketch is empty. */
  float quantile(double fraction) {
    double remaining = fraction * weight();
    int at = 0;
    for (; at < size - 1 && remaining > cells[2 * at + 1]; at++) {
      remaining -= cells[2 * at + 1];
    }
    return size == 0 ? 0 : cells[2 * at];
  }

  // A binary search without branches, because the processor could not predict them. Positive floats
  // sort in the same order as their bits.
  private int firstAbove(float seconds) {
    int bits = Float.floatToRawIntBits(seconds);
    int low = 0;
    for (int left = size; left > 1; left -= left >>> 1) {
      int half = left >>> 1;
      low += half & ~((bits - Float.floatToRawIntBits(cells[2 * (low + half)])) >> 31);
    }
    return size == 0 ? 0 : low + 1 + ((bits - Float.floatToRawIntBits(cells[2 * low])) >> 31);
  }

  private void absorb(int index, float seconds, float weight) {
    cells[2 * index + 1] += weight;
    cells[2 * index] += (seconds - cells[2 * index]) * weight / cells[2 * index + 1];
  }

  private void mergeCheapest() {
    int best = 0;
    float least = Float.MAX_VALUE;
    for (int i = 0; i < size - 1; i++) {
      float gap = cells[2 * i + 2] / cells[2 * i] - 1;
      float cost = gap * gap * Math.min(cells[2 * i + 1], cells[2 * i + 3]);
      if (cost < least) {
        least = cost;
        best = i;
      }
    }
    absorb(best, cells[2 * best + 2], cells[2 * best + 3]);
    System.arraycopy(cells, 2 * best + 4, cells, 2 * best + 2, 2 * (--size - best - 1));
  }
}
