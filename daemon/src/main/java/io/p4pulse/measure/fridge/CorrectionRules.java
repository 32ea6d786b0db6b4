package io.p4pulse.measure.fridge;

import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * The prefix table from x, the number of requests that a record outlived, to its sample's weight:
 * the inverse of the chance that any of the fridges would have kept that request so long.
 */
final class CorrectionRules {
  /** The fixed-point unit of a squared weight, which is stored times p² to keep it small. */
  static final double UNIT_SQUARE = 1 << 8;

  private static final long LARGEST_SQUARE = 1L << 52;
  private static final int COUNT_BITS = 32;
  private static final double WIDEST_STEP = StrictMath.log(1.1);
  // Most samples have small weights, so the steps start fine and widen with the weight.
  private static final double FINEST_STEP = 0.001;
  private static final double STEPS_PER_E = 32;
  // About one record in 160,000 outlives this, and its weight would swamp the histogram.
  private static final double CAP_FACTOR = StrictMath.exp(12);

  private final int row;
  private final List<Fridge> fridges;
  private final double leastProbability;
  private final double scale;
  private final List<Rule> rules = new ArrayList<>();

  private CorrectionRules(int row, List<Fridge> fridges) {
    this.row = row;
    this.fridges = fridges;
    leastProbability = fridges.stream().mapToDouble(Fridge::probability).min().orElseThrow();
    scale = scaleOfSquares(fridges);
    cover(0, 0);
  }

  /** One row for all fridges together. */
  static List<Rule> pooled(List<Fridge> fridges) {
    return new CorrectionRules(0, fridges).rules;
  }

  /** A row for each fridge, as if it were alone. */
  static List<Rule> separate(List<Fridge> fridges) {
    List<Rule> rules = new ArrayList<>();
    for (int row = 0; row < fridges.size(); row++) {
      rules.addAll(new CorrectionRules(row, List.of(fridges.get(row))).rules);
    }
    return rules;
  }

  /** What a squared weight of 1 in the register stands for. */
  static double squareUnit(List<Fridge> fridges) {
    double scale = scaleOfSquares(fridges);
    return 1 / (UNIT_SQUARE * scale * scale);
  }

  // Large enough that the lightest weight's square does not round to nothing.
  private static double scaleOfSquares(List<Fridge> fridges) {
    var probabilities = fridges.stream().mapToDouble(Fridge::probability).summaryStatistics();
    return Math.max(probabilities.getMin(), probabilities.getSum() / 8);
  }

  private void cover(long first, int length) {
    long size = 1L << (COUNT_BITS - length);
    double atFirst = survival((double) first);
    double atLast = survival((double) (first + size - 1));
    double step = StrictMath.log(survival(0) / atFirst) / STEPS_PER_E;
    if (atFirst <= leastProbability / CAP_FACTOR) {
      add(first, length, CAP_FACTOR / leastProbability, true);
    } else if (StrictMath.log(atFirst / atLast)
        > Math.min(WIDEST_STEP, Math.max(FINEST_STEP, step))) {
      cover(first, length + 1);
      cover(first + size / 2, length + 1);
    } else if (first == 0) {
      // Keeps the counts whole while a fridge is far from full.
      add(first, length, 1 / atFirst, false);
    } else {
      add(first, length, 1 / survival(first + (size - 1) / 2.0), false);
    }
  }

  private double survival(double requests) {
    return fridges.stream().mapToDouble(fridge -> fridge.survival(requests)).sum();
  }

  private void add(long first, int length, double weight, boolean capped) {
    double scaled = weight * scale;
    rules.add(
        new Rule(
            List.of(Match.exact(row), Match.prefix(first, length)),
            "weigh",
            Map.of(
                "weight", Math.round(weight * HistogramTotals.UNIT_WEIGHT),
                "square", Math.min(LARGEST_SQUARE, Math.round(scaled * scaled * UNIT_SQUARE)),
                "capped", Provisioning.flag(capped))));
  }
}
