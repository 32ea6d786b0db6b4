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

/** The agent's side of a P4 histogram: loads its bins and adds up its registers. */
public final class HistogramTotals {
  /** A weight of 1 in the data plane's fixed-point form. */
  public static final double UNIT_WEIGHT = 1 << 16;

  private final String control;
  private final Totals weights;
  private final Totals sum;
  private final double[] least;
  private final double[] greatest;
  private double secondsPerTick;
  private boolean hasSum = true;
  // Each row's, until it changes.
  private final Map<Integer, Distribution> built = new HashMap<>();

  /**
   * Covers the first rows of the histogram within the named control. They share sum and extremes.
   */
  public HistogramTotals(String owner, int rows) {
    this(owner + ".histogram", rows, 1);
  }

  private HistogramTotals(String control, int rows, int sums) {
    this.control = control;
    weights = new Totals(control + ".weights", rows * Bins.COUNT);
    sum = new Totals(control + ".sum", sums);
    least = new double[sums];
    greatest = new double[sums];
    Arrays.fill(least, Double.POSITIVE_INFINITY);
  }

  /** Covers a control in which each row has a sum and extremes of its own. */
  public static HistogramTotals byRow(String control, int rows) {
    return new HistogramTotals(control, rows, rows);
  }

  /** Without the data plane's sum, the mean comes from the middle of each bin. */
  public void setHasSum(boolean hasSum) {
    this.hasSum = hasSum;
    built.clear();
  }

  public void loadBins(Switch target) throws SwitchException {
    List<Rule> rules = new ArrayList<>();
    long low = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      long bound = Bins.upperNanos(bin);
      long high = bound == Long.MAX_VALUE ? bound : bound / target.nanosPerTick();
      // A bin narrower than a tick may hold no whole number of them.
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
      Arrays.fill(least, Double.POSITIVE_INFINITY);
      Arrays.fill(greatest, 0);
    }
    built.clear();
    weights.restart(target);
    if (hasSum) {
      sum.restart(target);
    }
    target.clearRegister(control + ".extremes");
  }

  public void poll(Switch target) throws SwitchException {
    built.clear();
    weights.poll(target);
    if (hasSum) {
      sum.poll(target);
    }
    long nanosPerTick = target.nanosPerTick();
    secondsPerTick = nanosPerTick / 1e9;
    Cells extremes = Totals.read(target, control + ".extremes", 2 * least.length);
    for (int row = 0; row < least.length; row++) {
      if (extremes.get(2 * row) != 0) {
        double min = (double) (~extremes.get(2 * row) & extremes.mask()) * nanosPerTick / 1e9;
        double max = (double) extremes.get(2 * row + 1) * nanosPerTick / 1e9;
        least[row] = Math.min(least[row], min);
        greatest[row] = Math.max(greatest[row], max);
      }
    }
  }

  /** Adds pairs that the switch missed to a row that has a sum of its own. */
  public void add(int row, int bin, double pairs) {
    built.clear();
    weights.add(row * Bins.COUNT + bin, pairs * UNIT_WEIGHT);
    double seconds = Math.max(min(row), Math.min(Bins.middleSeconds(bin), greatest[row]));
    sum.add(row, pairs * seconds / secondsPerTick);
  }

  public double weight(int row, int bin) {
    return weights.get(row * Bins.COUNT + bin) / UNIT_WEIGHT;
  }

  /** The distribution, when all samples go to the first row. */
  public Distribution distribution() {
    return distribution(0);
  }

  /** The distribution of a row that has a sum and extremes of its own. */
  public Distribution distribution(int row) {
    return built.computeIfAbsent(row, this::build);
  }

  private Distribution build(int row) {
    double[] bins = new double[Bins.COUNT];
    Arrays.setAll(bins, bin -> weight(row, bin));
    return hasSum
        ? new Distribution(bins, sum.get(row) * secondsPerTick, min(row), greatest[row])
        : reweighted(bins);
  }

  /** The same samples under other weights. The sum comes from the middle of each bin. */
  public Distribution reweighted(double[] binWeights) {
    double total = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      if (binWeights[bin] > 0) {
        double low = Math.max(Bins.lowerSeconds(bin), min(0));
        total += binWeights[bin] * (low + Math.min(Bins.upperSeconds(bin), greatest[0])) / 2;
      }
    }
    return new Distribution(binWeights, total, min(0), greatest[0]);
  }

  private double min(int row) {
    return Math.min(least[row], greatest[row]);
  }

  private final class Extremes implements Kept {
    @Override
    public String key() {
      return control + ".extremes";
    }

    @Override
    public long[] save() {
      return Stream.of(least, greatest)
          .flatMapToDouble(Arrays::stream)
          .mapToLong(Double::doubleToLongBits)
          .toArray();
    }

    @Override
    public void restore(long[] words, Origin origin) {
      built.clear();
      Arrays.setAll(least, row -> Totals.amount(words[row], Double.POSITIVE_INFINITY));
      Arrays.setAll(greatest, row -> Totals.amount(words[least.length + row], 0));
    }
  }
}
