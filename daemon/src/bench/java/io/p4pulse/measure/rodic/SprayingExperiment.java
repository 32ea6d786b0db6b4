package io.p4pulse.measure.rodic;

import static io.p4pulse.measure.rodic.Spraying.exactShare;
import static io.p4pulse.measure.rodic.Spraying.share;

import io.p4pulse.bench.Figures;
import io.p4pulse.measure.rodic.Spraying.Outcome;
import java.util.List;

/** The share of flows that RoDiC and its baselines count exactly under packet spraying. */
public final class SprayingExperiment {
  private SprayingExperiment() {}

  public static void tabulate(Figures table) throws Exception {
    for (double load : new double[] {0.3, 0.9}) {
      List<Outcome> flows = new Spraying(1, load).simulate(50_000);
      double sent = flows.stream().mapToLong(Outcome::size).sum();
      double arrived = flows.stream().mapToLong(flow -> flow.arrivals().length).sum();
      for (int n : new int[] {5, 6, 7}) {
        table.add(
            "%s | %.1f%% | %d | %.2f%% | %.2f%% | %.2f%% | %.2f%%",
            load,
            100 - 100 * arrived / sent,
            n,
            100
                * share(
                    flows, n, flow -> Baselines.reorderingOnly(n, flow.size(), flow.arrivals())),
            100 * share(flows, n, flow -> Baselines.lossOnly(n, flow.size(), flow.arrivals())),
            100 * exactShare(flows, new Hop(n, 3, null)),
            100 * exactShare(flows, new Hop(n, 3, 6)));
      }
    }
    table.write();
  }
}
