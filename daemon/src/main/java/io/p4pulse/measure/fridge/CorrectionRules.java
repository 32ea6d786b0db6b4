package io.p4pulse.measure.fridge;

import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Builds the prefix-match table that gives each sample its weight. The key is x, the number of
 * requests that arrived while the sample's request was waiting. The weight is the inverse of the
 * chance that any of the fridges would have kept the request for that long.
 */
final class CorrectionRules {
  /** The fixed-point unit of a squared weight, which is stored times p² to keep it small. */
  static final double UNIT_SQUARE = 1 << 8;

  private static final long MAX_SQUARE = 1L << 52;
  private static final int COUNT_BITS = 32;
  private static final double MAX_STEP = StrictMath.log(1.1);
  // Most samples have small weights, so the steps start fine and widen with the weight.
  private static final double MIN_STEP = 0.001;
  private static final double STEPS_PER_E = 32;
  // The weights are capped at this factor. About one record in 160,000 survives longer, and its
  // weight would dominate the histogram.
  private static final double CAP_FACTOR = StrictMath.exp(12);

  private final int row;
  private final List<Fridge> fridges;
  private final double minProbability;
  private final double scale;
  private final List<Rule> rules = new ArrayList<>();

  private CorrectionRules(int row, List<Fridge> fridges) {
    this.row = row;
    this.fridges = fridges;
    minProbability = fridges.stream().mapToDouble(Fridge::probability).min().orElseThrow();
    scale = scaleOfSquares(fridges);
    cover(0, 0);
  }

  /** Returns the rules for one row that covers all fridges together. */
  static List<Rule> pooled(List<Fridge> fridges) {
    return new CorrectionRules(0, fridges).rules;
  }

  /** Returns the rules for one row per fridge, each weighted as if it were the only fridge. */
  static List<Rule> separate(List<Fridge> fridges) {
    List<Rule> rules = new ArrayList<>();
    for (int row = 0; row < fridges.size(); row++) {
      rules.addAll(new CorrectionRules(row, List.of(fridges.get(row))).rules);
    }
    return rules;
  }

  /** Returns the squared weight that a value of 1 in the register represents. */
  static double squareUnit(List<Fridge> fridges) {
    double scale = scaleOfSquares(fridges);
    return 1 / (UNIT_SQUARE * scale * scale);
  }

  // The scale is large enough that the square of the smallest weight does not round to zero.
  private static double scaleOfSquares(List<Fridge> fridges) {
    var probabilities = fridges.stream().mapToDouble(Fridge::probability).summaryStatistics();
    return Math.max(probabilities.getMin(), probabilities.getSum() / 8);
  }

  private void cover(long first, int length) {
    long size = 1L << (COUNT_BITS - length);
    double atFirst = survival((double) first);
    double atLast = survival((double) (first + size - 1));
    double step = StrictMath.log(survival(0) / atFirst) / STEPS_PER_E;
    if (atFirst <= minProbability / CAP_FACTOR) {
      add(first, length, CAP_FACTOR / minProbability, true);
    } else if (StrictMath.log(atFirst / atLast) > Math.min(MAX_STEP, Math.max(MIN_STEP, step))) {
      cover(first, length + 1);
      cover(first + size / 2, length + 1);
    } else if (first == 0) {
      // Using the exact weight at x = 0 keeps the counts whole numbers while a fridge is far from
      // full.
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
                "square", Math.min(MAX_SQUARE, Math.round(scaled * scaled * UNIT_SQUARE)),
                "capped", Provisioning.flag(capped))));
  }
}
