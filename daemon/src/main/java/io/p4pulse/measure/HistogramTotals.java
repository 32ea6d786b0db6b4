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
import java.util.List;
import java.util.Map;

/** The agent's side of the P4 Histogram control: loads its bins and adds up its registers. */
public final class HistogramTotals {
  /** A weight of 1 in the data plane's fixed-point form. */
  public static final double UNIT_WEIGHT = 1 << 16;

  private final String control;
  private final Totals weights;
  private final Totals sum;
  private double secondsPerTick;
  private double min = Double.POSITIVE_INFINITY;
  private double max;

  /** Covers the first rows of the histogram within the named control. */
  public HistogramTotals(String owner, int rows) {
    control = owner + ".histogram";
    weights = new Totals(control + ".weights", rows * Bins.COUNT);
    sum = new Totals(control + ".sum", 1);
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

  public void restart(Switch target) throws SwitchException {
    weights.restart(target);
    sum.restart(target);
    target.clearRegister(control + ".extremes");
  }

  public void poll(Switch target) throws SwitchException {
    weights.poll(target);
    sum.poll(target);
    long nanosPerTick = target.nanosPerTick();
    secondsPerTick = nanosPerTick / 1e9;
    Cells extremes = Totals.read(target, control + ".extremes", 2);
    if (extremes.get(0) != 0) {
      min = Math.min(min, (double) (~extremes.get(0) & extremes.mask()) * nanosPerTick / 1e9);
      max = Math.max(max, (double) extremes.get(1) * nanosPerTick / 1e9);
    }
  }

  public double weight(int row, int bin) {
    return weights.get(row * Bins.COUNT + bin) / UNIT_WEIGHT;
  }

  /** The distribution, when all samples go to the first row. */
  public Distribution distribution() {
    double[] row = new double[Bins.COUNT];
    Arrays.setAll(row, bin -> weight(0, bin));
    return new Distribution(row, sum.get(0) * secondsPerTick, Math.min(min, max), max);
  }

  /** The same samples under other weights. The sum comes from the middle of each bin. */
  public Distribution reweighted(double[] binWeights) {
    double total = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      if (binWeights[bin] > 0) {
        double low = Math.max(Bins.lowerSeconds(bin), Math.min(min, max));
        total += binWeights[bin] * (low + Math.min(Bins.upperSeconds(bin), max)) / 2;
      }
    }
    return new Distribution(binWeights, total, Math.min(min, max), max);
  }
}
