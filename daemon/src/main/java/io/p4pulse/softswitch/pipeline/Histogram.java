package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.List;

/** The twin of histogram.p4. */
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

  /** Returns the cell that got the weight. */
  int add(long delay, long weight, int row) {
    int cell = row * BINS + (int) bins.find(0, delay)[0];
    stretch(extremes, 0, delay);
    Registers.add(sum, 0, weighted(delay, weight));
    Registers.add(weights, cell, weight);
    return cell;
  }

  /** Widens the pair of extremes that starts at a cell. */
  static void stretch(long[] extremes, int cell, long delay) {
    extremes[cell] = Math.max(extremes[cell], ~delay & Registers.WIDE_MASK);
    extremes[cell + 1] = Math.max(extremes[cell + 1], delay);
  }

  static long weighted(long delay, long weight) {
    return Math.multiplyHigh(delay, weight) << 48 | (delay * weight) >>> 16;
  }

  private static Lookup bins(Tables tables, Collection<Rule> rules) {
    if (rules.stream().anyMatch(rule -> rule.parameters().getOrDefault("bin", 0L) >= BINS)) {
      throw new IllegalArgumentException("a histogram has " + BINS + " bins");
    }
    return tables.lookup(rules, 63, "bin");
  }
}
