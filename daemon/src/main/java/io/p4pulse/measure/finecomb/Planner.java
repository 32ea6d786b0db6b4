package io.p4pulse.measure.finecomb;

import java.util.ArrayList;
import java.util.List;

/**
 * Computes the sampling probability and the stash size from the expected loss and reordering, by
 * equation 8 of the FineComb paper.
 */
final class Planner {
  // The low and high rates that the paper plans for when a rate is unknown.
  private static final List<Double> LOSSES = List.of(1e-4, 1e-2);
  private static final List<Double> REORDERINGS = List.of(4e-4, 4e-2);
  // Without loss, the equation would give all cells to the stash. Some buckets are needed to
  // estimate the standard deviation.
  private static final double MAX_STASH_SHARE = 0.95;
  // Leaves room for rounding each bank's share up to one draw.
  private static final double MAX_TOTAL_PROBABILITY = 1 - 1e-9;

  // With fewer samples, the mean of typical queueing delays has an error of about 1%.
  private static final double ENOUGH_SAMPLES = 30_000;
  // The bank whose stash distinguishes late packets from lost packets gets the number of cells
  // divided by this.
  private static final int LOSS_BANK_DIVISOR = 16;

  private Planner() {}

  static List<Bank> banks(int packets, FineCombSettings.Plan plan, FineCombSettings.Mode mode) {
    boolean isLda = mode == FineCombSettings.Mode.LDA;
    List<Double> losses = plan.loss() == null ? LOSSES : List.of(plan.loss());
    List<Double> reorderings =
        isLda ? List.of(0.0) : plan.reordering() == null ? REORDERINGS : List.of(plan.reordering());
    int cells = plan.cells() / (losses.size() * reorderings.size());
    List<Bank> banks = new ArrayList<>();
    for (double loss : losses) {
      for (double reordering : reorderings) {
        banks.add(byEquation(cells, packets, loss, reordering));
      }
    }
    if (plan.method() == FineCombSettings.Plan.Method.BEST
        && banks.size() == 1
        && givesTooFewSamples(banks.get(0), packets, losses.get(0))) {
      banks = withLittleStash(cells, packets, losses.get(0), reorderings.get(0));
    }
    double total = banks.stream().mapToDouble(Bank::probability).sum();
    double scale = banks.size() == 1 ? 1 : Math.min(1, MAX_TOTAL_PROBABILITY / total);
    return banks.stream()
        .map(bank -> new Bank(bank.probability() * scale, bank.buckets(), bank.substash()))
        .toList();
  }

  private static Bank byEquation(int cells, int packets, double loss, double reordering) {
    double probability = probability(cells, packets, loss, reordering);
    double stash = Math.min(probability * reordering * packets, MAX_STASH_SHARE * cells);
    int substash = (int) Math.min(Math.ceil(stash / 4), MAX_STASH_SHARE * cells / 4);
    return new Bank(probability, cells - 4 * substash, substash);
  }

  private static boolean givesTooFewSamples(Bank bank, int packets, double loss) {
    return bank.probability() < 1
        && 4 * bank.substash() > bank.buckets()
        && bank.buckets() + 4 * bank.substash() >= LOSS_BANK_DIVISOR * LOSS_BANK_DIVISOR
        && new LinkPlan(bank, packets, loss).samples() < ENOUGH_SAMPLES;
  }

  // A packet that crosses a boundary costs four stash cells, but without a stash it spoils only one
  // bucket. A quarter of the reordered packets cross at each boundary, at one end of an interval or
  // at both.
  private static List<Bank> withLittleStash(
      int cells, int packets, double loss, double reordering) {
    int buckets = cells - cells / LOSS_BANK_DIVISOR;
    double probability = Math.min(1, buckets / (packets * (loss + reordering / 3)));
    return List.of(
        byEquation(cells - buckets, packets, loss, reordering), new Bank(probability, buckets, 0));
  }

  /**
   * Equation 8, rearranged so that the square root is in the denominator. In this form a reordering
   * rate of 0 needs no special case.
   */
  static double probability(int cells, double packets, double loss, double reordering) {
    double bad = 2 * reordering + loss + Math.sqrt(4 * reordering * loss + loss * loss);
    return Math.min(1, 2.0 * cells / (packets * bad));
  }
}
