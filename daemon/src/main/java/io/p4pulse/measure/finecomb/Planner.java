package io.p4pulse.measure.finecomb;

import java.util.ArrayList;
import java.util.List;

/** Sampling and stash size from the expected loss and reordering: FineComb's equation 8. */
final class Planner {
  // The paper's corners, for a rate that is unknown.
  private static final List<Double> LOSSES = List.of(1e-4, 1e-2);
  private static final List<Double> REORDERINGS = List.of(4e-4, 4e-2);
  // Without loss the equation leaves no bucket, and a deviation needs some.
  private static final double MOST_FOR_STASH = 0.95;
  // Leaves room for rounding each bank's share up to one draw.
  private static final double MOST_SHARED = 1 - 1e-9;

  // With fewer, the mean of delays that vary like a queue's is off by a percent.
  private static final double ENOUGH_SAMPLES = 30_000;
  // Of the cells, for the bank whose stash tells late packets from lost ones.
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
        && isStarved(banks.get(0), packets, losses.get(0))) {
      banks = withLittleStash(cells, packets, losses.get(0), reorderings.get(0));
    }
    double total = banks.stream().mapToDouble(Bank::probability).sum();
    double scale = banks.size() == 1 ? 1 : Math.min(1, MOST_SHARED / total);
    return banks.stream()
        .map(bank -> new Bank(bank.probability() * scale, bank.buckets(), bank.substash()))
        .toList();
  }

  private static Bank byEquation(int cells, int packets, double loss, double reordering) {
    double probability = probability(cells, packets, loss, reordering);
    double stash = Math.min(probability * reordering * packets, MOST_FOR_STASH * cells);
    int substash = (int) Math.min(Math.ceil(stash / 4), MOST_FOR_STASH * cells / 4);
    return new Bank(probability, cells - 4 * substash, substash);
  }

  private static boolean isStarved(Bank bank, int packets, double loss) {
    return bank.probability() < 1
        && 4 * bank.substash() > bank.buckets()
        && bank.buckets() + 4 * bank.substash() >= LOSS_BANK_DIVISOR * LOSS_BANK_DIVISOR
        && new LinkPlan(bank, packets, loss).samples() < ENOUGH_SAMPLES;
  }

  // A packet that crosses a boundary takes four cells of a stash, and without one it spoils a
  // bucket. A quarter of the reordering crosses at a boundary, at one end of an interval or at
  // both.
  private static List<Bank> withLittleStash(
      int cells, int packets, double loss, double reordering) {
    int buckets = cells - cells / LOSS_BANK_DIVISOR;
    double probability = Math.min(1, buckets / (packets * (loss + reordering / 3)));
    return List.of(
        byEquation(cells - buckets, packets, loss, reordering), new Bank(probability, buckets, 0));
  }

  /**
   * The equation with its root moved to the denominator, where no reordering is no special case.
   */
  static double probability(int cells, double packets, double loss, double reordering) {
    double bad = 2 * reordering + loss + Math.sqrt(4 * reordering * loss + loss * loss);
    return Math.min(1, 2.0 * cells / (packets * bad));
  }
}
