package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Margins;

/**
 * The sizes for a link, and the delay samples to expect of each interval.
 *
 * @param loss the share of the packets that is lost
 */
public record LinkPlan(Bank bank, int packets, double loss) {
  /** Divides the cells between buckets and stash, by equation 8 of the FineComb paper. */
  public static LinkPlan of(int packets, int cells, double loss, double reordering) {
    var plan = new FineCombSettings.Plan(packets, cells, loss, reordering);
    return new LinkPlan(
        Planner.banks(packets, plan, FineCombSettings.Mode.FINECOMB).get(0), packets, loss);
  }

  /**
   * Chooses the sampling probability for fixed sizes, so that each bucket expects at most one lost
   * packet, and the stash holds all packets that cross a boundary.
   */
  public static LinkPlan within(
      int packets, int buckets, int stash, double loss, double reordering) {
    double probability = Math.min(buckets / (packets * loss), stash / (packets * reordering));
    return new LinkPlan(new Bank(Math.min(1, probability), buckets, stash / 4), packets, loss);
  }

  /**
   * The expected number of delay samples per interval. A bucket gives samples only if none of its
   * packets is lost.
   */
  public double samples() {
    double sampled = packets * bank.probability() * (1 - loss);
    return sampled * Math.exp(-packets * bank.probability() * loss / bank.buckets());
  }

  /** Half the width of the mean's 95% interval, in standard deviations of the delay. */
  public double margin() {
    return Margins.Z * Math.sqrt(Math.max(0, 1 / samples() - 1 / (packets * (1 - loss))));
  }
}
