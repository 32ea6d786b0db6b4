package io.p4pulse.measure.rtt;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.bench.Figures;
import io.p4pulse.measure.fridge.Coverage;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** RTT on an even mix of lossy and clean paths. */
public final class LossExperiment {
  private LossExperiment() {}

  public static void tabulate(Figures table) throws Exception {
    add(table, "beside the senders", 0, 1);
    add(table, "the same, with delayed ACKs", 0, 2);
    add(table, "100 ms from the senders", 100_000, 1);
    table.write();
  }

  /**
   * The shares of the seeds for which the confidence intervals contain the true number of pairs and
   * the true mean, when the table has room for fewer than half of the segments.
   */
  public static double[] coverage(int seeds) throws Exception {
    double[] shares = new double[2];
    for (int seed = 0; seed < seeds; seed++) {
      LossyFlows flows = mix(seed, 0, 1);
      JsonNode rtt =
          UnderLossTest.measure(
              UnderLossTest.LOCAL + "rtt: {stages: 2, slots_per_stage: 512, reclaim: false}",
              flows);
      shares[0] += Coverage.holds(rtt, "/estimated_pairs_%s", flows.truth.count()) / seeds;
      shares[1] += Coverage.holds(rtt, "/mean_%s_seconds", flows.truth.mean()) / seeds;
    }
    return shares;
  }

  private static void add(Figures table, String title, long nearRtt, int stride) throws Exception {
    LossyFlows flows = mix(1, nearRtt, stride);
    Path capture =
        Files.write(Files.createTempFile("mix", ".pcap"), CaptureFiles.pcap(flows.frames()));
    List<JsonNode> found =
        List.of(
            Cli.analyze(capture).get("rtt"),
            UnderLossTest.measure(UnderLossTest.LOCAL, flows),
            UnderLossTest.measure(UnderLossTest.TOFINO, flows),
            UnderLossTest.measure(UnderLossTest.LOCAL + "rtt: {under_loss: skip}", flows));
    Files.delete(capture);
    table.add(
        "%s | %.1f | %s | %s",
        title,
        1000 * flows.truth.mean(),
        found.stream()
            .map(rtt -> Figures.format("%.1f", 1000 * rtt.get("mean_seconds").asDouble()))
            .collect(Collectors.joining(" | ")),
        found.stream()
            .map(rtt -> Figures.format("%.0f", UnderLossTest.falseSamples(rtt)))
            .collect(Collectors.joining(", ")));
  }

  private static LossyFlows mix(long seed, long nearRtt, int stride) {
    LossyFlows flows = new LossyFlows(seed);
    flows.spread = 10_000_000;
    return flows
        .add(400, new LossyFlows.Path(20_000, nearRtt, 0, stride), 300, 4000)
        .add(400, new LossyFlows.Path(100_000, nearRtt, 0.03, stride), 300, 4000);
  }
}
