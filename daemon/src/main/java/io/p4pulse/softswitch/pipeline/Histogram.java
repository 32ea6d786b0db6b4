package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.List;

/**
 * A weighted histogram of delays, with their sum, minimum and maximum; the twin of histogram.p4.
 */
final class Histogram {
  static final int BINS = 362;
  static final long UNIT_WEIGHT = 1 << 16;

  private final long[] weights;
  private final long[] sum;
  private final long[] extremes;
  private Lookup bins;

  Histogram(String owner, int rows, Registers registers, Tables tables) {
    weights = registers.wide(owner + ".histogram.weights", rows * BINS);
    sum = registers.wide(owner + ".histogram.sum", 1);
    extremes = registers.wide(owner + ".histogram.extremes", 2);
    bins = bins(tables, List.of());
    tables.declare(owner + ".histogram.bins", rules -> bins = bins(tables, rules));
  }

  /** Adds a weighted sample, and returns the index of the cell that it was added to. */
  int add(long delay, long weight, int row) {
    int cell = row * BINS + (int) bins.find(0, delay)[0];
    stretch(extremes, 0, delay);
    Registers.add(sum, 0, weighted(delay, weight));
    Registers.add(weights, cell, weight);
    return cell;
  }

  /**
   * Updates the minimum and the maximum, which are stored at {@code cell} and the cell after it.
   * The minimum is stored inverted, so that both cells grow from 0.
   */
  static void stretch(long[] extremes, int cell, long delay) {
    extremes[cell] = Math.max(extremes[cell], ~delay & Registers.WIDE_MASK);
    extremes[cell + 1] = Math.max(extremes[cell + 1], delay);
  }

  static long weighted(long delay, long weight) {
    return Math.multiplyHigh(delay, weight) << 48 | (delay * weight) >>> 16;
  }

  private static Lookup bins(Tables tables, Collection<Rule> rules) {
    if (rules.stream().anyMatch(rule -> rule.parameters().getOrDefault("bin", 0L) >= BINS)) {
      throw new IllegalArgumentException(
          "the bin is out of range: a histogram has " + BINS + " bins");
    }
    return tables.lookup(rules, 63, "bin");
  }
}
