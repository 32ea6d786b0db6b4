package io.p4pulse.measure.reorder;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.PacedSwitch;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.Downloads;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;

/**
 * Runs generated downloads through several switches, and compares each result with a count of the
 * generator's packets.
 */
final class ShareTrial {
  /**
   * Precision is the share of the named prefixes that have 16 packets and over 1% out of order.
   *
   * @param ratios the ratio of each named prefix's measured share to its true share, sorted
   * @param covered the named prefixes whose interval holds the true share
   */
  record Result(double recall, double precision, double[] ratios, int covered, long digests) {
    double median() {
      return ratios[ratios.length / 2];
    }
  }

  // For each prefix, its packets and those out of order.
  private final Map<Endpoint, long[]> counts = new HashMap<>();

  static List<Result> run(long seed, Downloads.Model model, int packets, List<String> configs)
      throws Exception {
    ShareTrial trial = new ShareTrial();
    List<PacedSwitch> switches = new ArrayList<>();
    for (String config : configs) {
      switches.add(new PacedSwitch(config, "reordering"));
    }
    Downloads downloads = new Downloads(seed, model);
    Map<Endpoint, Integer> previous = new HashMap<>();
    for (int i = 0; i < packets; i++) {
      GeneratedPacket packet = downloads.next();
      int sequence = ((Tcp) packet.content()).sequence();
      Integer before = previous.put(packet.destination(), sequence);
      Endpoint server = packet.source();
      long[] count =
          trial.counts.computeIfAbsent(
              new Endpoint(server.high(), server.low() & ~255L, 0), prefix -> new long[2]);
      count[0]++;
      count[1] += before != null && sequence - before < 0 ? 1 : 0;
      Wire wire = Wire.of(packet);
      for (PacedSwitch each : switches) {
        each.accept(wire);
      }
    }
    List<Result> results = new ArrayList<>();
    for (PacedSwitch each : switches) {
      results.add(trial.judge(each.json("reordering")));
    }
    return results;
  }

  private Result judge(JsonNode report) {
    double found = 0;
    double right = 0;
    int covered = 0;
    DoubleStream.Builder ratios = DoubleStream.builder();
    for (JsonNode row : report.get("prefixes")) {
      long[] count =
          counts.get(Script.endpoint(row.get("prefix").asText().replaceFirst("/.*", ""), 0));
      double share = (double) count[1] / count[0];
      found += isHeavy(count, 128) ? 1 : 0;
      right += isHeavy(count, 16) ? 1 : 0;
      covered +=
          row.path("share_low").asDouble(1) <= share && share <= row.path("share_high").asDouble(0)
              ? 1
              : 0;
      ratios.add(row.get("share").asDouble() / share);
    }
    return new Result(
        found / counts.values().stream().filter(count -> isHeavy(count, 128)).count(),
        right / report.get("prefixes").size(),
        ratios.build().sorted().toArray(),
        covered,
        report.get("reports_sent").asLong());
  }

  private static boolean isHeavy(long[] count, int packets) {
    return count[0] >= packets && 100 * count[1] > count[0];
  }
}
