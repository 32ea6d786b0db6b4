package io.p4pulse.measure;

import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.target.Cells;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The agent's side of a histogram in the P4 program. It loads the bin boundaries into the switch,
 * and keeps running totals of the histogram's registers.
 */
public final class HistogramTotals {
  /** A weight of 1 in the data plane's fixed-point form. */
  public static final double UNIT_WEIGHT = 1 << 16;

  private final String control;
  private final Totals weights;
  private final Totals sum;
  private final double[] minimums;
  private final double[] maximums;
  private double secondsPerTick;
  private boolean hasSum = true;
  // The cached distribution of each row. The cache is cleared whenever the totals change.
  private final Map<Integer, Distribution> cache = new HashMap<>();

  /**
   * Reads the first rows of the histogram in the named control. These rows share one sum, one
   * minimum and one maximum.
   */
  public HistogramTotals(String owner, int rows) {
    this(owner + ".histogram", rows, 1);
  }

  private HistogramTotals(String control, int rows, int sums) {
    this.control = control;
    weights = new Totals(control + ".weights", rows * Bins.COUNT);
    sum = new Totals(control + ".sum", sums);
    minimums = new double[sums];
    maximums = new double[sums];
    Arrays.fill(minimums, Double.POSITIVE_INFINITY);
  }

  /** Reads a control in which each row has its own sum, minimum and maximum. */
  public static HistogramTotals byRow(String control, int rows) {
    return new HistogramTotals(control, rows, rows);
  }

  /**
   * Sets whether the data plane keeps a sum of the samples. If it does not, the mean is computed
   * from the midpoints of the bins.
   */
  public void setHasSum(boolean hasSum) {
    this.hasSum = hasSum;
    cache.clear();
  }

  public void loadBins(Switch target) throws SwitchException {
    List<Rule> rules = new ArrayList<>();
    long low = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      long bound = Bins.upperNanos(bin);
      long high = bound == Long.MAX_VALUE ? bound : bound / target.nanosPerTick();
      // A bin that is narrower than a tick may contain no whole number of ticks, and then needs no
      // rule.
      if (high >= low) {
        rules.add(
            new Rule(List.of(Match.range(low, high)), "select_bin", Map.of("bin", (long) bin)));
        low = high + 1;
      }
    }
    target.setRules(control + ".bins", rules);
  }

  public List<Kept> kept() {
    return List.of(weights, sum, new Extremes());
  }

  public void restart(Switch target) throws SwitchException {
    if (weights.inherited() == Kept.Origin.RELOAD) {
      poll(target);
    } else if (weights.inherited() == Kept.Origin.CRASH) {
      Arrays.fill(minimums, Double.POSITIVE_INFINITY);
      Arrays.fill(maximums, 0);
    }
    cache.clear();
    weights.restart(target);
    if (hasSum) {
      sum.restart(target);
    }
    target.clearRegister(control + ".extremes");
  }

  public void poll(Switch target) throws SwitchException {
    cache.clear();
    weights.poll(target);
    if (hasSum) {
      sum.poll(target);
    }
    long nanosPerTick = target.nanosPerTick();
    secondsPerTick = nanosPerTick / 1e9;
    Cells extremes = Totals.read(target, control + ".extremes", 2 * minimums.length);
    for (int row = 0; row < minimums.length; row++) {
      if (extremes.get(2 * row) != 0) {
        double min = (double) (~extremes.get(2 * row) & extremes.mask()) * nanosPerTick / 1e9;
        double max = (double) extremes.get(2 * row + 1) * nanosPerTick / 1e9;
        minimums[row] = Math.min(minimums[row], min);
        maximums[row] = Math.max(maximums[row], max);
      }
    }
  }

  /** Adds request-response pairs that the switch missed. The row must have its own sum. */
  public void add(int row, int bin, double pairs) {
    cache.clear();
    weights.add(row * Bins.COUNT + bin, pairs * UNIT_WEIGHT);
    double seconds = Math.max(min(row), Math.min(Bins.middleSeconds(bin), maximums[row]));
    sum.add(row, pairs * seconds / secondsPerTick);
  }

  public double weight(int row, int bin) {
    return weights.get(row * Bins.COUNT + bin) / UNIT_WEIGHT;
  }

  /** Returns the distribution of a histogram whose samples all go to the first row. */
  public Distribution distribution() {
    return distribution(0);
  }

  /** Returns the distribution of a row that has its own sum, minimum and maximum. */
  public Distribution distribution(int row) {
    return cache.computeIfAbsent(row, this::build);
  }

  private Distribution build(int row) {
    double[] bins = new double[Bins.COUNT];
    Arrays.setAll(bins, bin -> weight(row, bin));
    return hasSum
        ? new Distribution(bins, sum.get(row) * secondsPerTick, min(row), maximums[row])
        : reweighted(bins);
  }

  /**
   * Returns the distribution with these bin weights instead of the measured ones. Its sum is
   * computed from the midpoints of the bins.
   */
  public Distribution reweighted(double[] binWeights) {
    double total = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      if (binWeights[bin] > 0) {
        double low = Math.max(Bins.lowerSeconds(bin), min(0));
        total += binWeights[bin] * (low + Math.min(Bins.upperSeconds(bin), maximums[0])) / 2;
      }
    }
    return new Distribution(binWeights, total, min(0), maximums[0]);
  }

  private double min(int row) {
    return Math.min(minimums[row], maximums[row]);
  }

  private final class Extremes implements Kept {
    @Override
    public String key() {
      return control + ".extremes";
    }

    @Override
    public long[] save() {
      return Stream.of(minimums, maximums)
          .flatMapToDouble(Arrays::stream)
          .mapToLong(Double::doubleToLongBits)
          .toArray();
    }

    @Override
    public void restore(long[] words, Origin origin) {
      cache.clear();
      Arrays.setAll(minimums, row -> Totals.amount(words[row], Double.POSITIVE_INFINITY));
      Arrays.setAll(maximums, row -> Totals.amount(words[minimums.length + row], 0));
    }
  }
}
