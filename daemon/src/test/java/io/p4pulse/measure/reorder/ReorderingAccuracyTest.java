package io.p4pulse.measure.reorder;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.Downloads;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** `analyze --recall` on heavy-tailed downloads. With p4pulse.full it prints its tables. */
class ReorderingAccuracyTest {
  private static final boolean FULL = Boolean.getBoolean("p4pulse.full");
  private static final int PACKETS = FULL ? 20_000_000 : 800_000;
  private static final int PREFIXES = FULL ? 1 << 15 : 1 << 10;
  private static final int FLOWS_PER_SECOND = 5_000;
  private static final String SIZES =
      IntStream.rangeClosed(5, 16)
          .filter(power -> FULL || power == 5 || power == 12)
          .mapToObj(power -> String.valueOf(1 << power))
          .collect(Collectors.joining(","));
  private static final List<String> MODES =
      List.of(
          "report: suspicious",
          "report: suspicious, threshold_factor: 0",
          "report: every_eviction",
          "report: every_eviction, threshold_factor: 1");

  @TempDir Path folder;
  // The truth, from the generator's packets: for each prefix, its packets and those out of order.
  private final Map<String, long[]> counts = new HashMap<>();

  @Test
  void theExactCountIsRightAndSamplesFindMostOfIt() throws Exception {
    Path capture = write(new Downloads.Model(PREFIXES, 4, FLOWS_PER_SECOND, 0.01, 0.0005), PACKETS);
    Set<String> heavy = new HashSet<>();
    counts.forEach(
        (prefix, count) -> {
          if (count[0] >= 128 && 100 * count[1] > count[0]) {
            heavy.add(prefix + " " + count[0] + " " + count[1]);
          }
        });
    assertThat(counts.size()).isGreaterThanOrEqualTo(PREFIXES / 2);

    for (String mode : MODES) {
      JsonNode result = analyze(capture, mode);
      Set<String> exact = new HashSet<>();
      for (JsonNode row : result.at("/reordering/prefixes")) {
        exact.add(
            row.get("prefix").asText() + " " + row.get("packets") + " " + row.get("out_of_order"));
      }
      assertThat(exact).hasSizeGreaterThan(20).isEqualTo(heavy);
      print(mode, result);

      JsonNode trials = result.get("recall");
      int last = trials.size() - 3;
      assertThat(trials.at("/0/recall").asDouble())
          .as("a small array beats a small heavy-hitter table")
          .isGreaterThan(trials.at("/1/recall").asDouble() + 0.1);
      assertThat(trials.at("/" + last + "/recall").asDouble()).isGreaterThan(0.7);
      assertThat(trials.at("/" + (last + 2) + "/recall").asDouble()).isGreaterThan(0.85);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void trafficWithNoReorderingNamesNoPrefix(int definition) throws Exception {
    Path capture = write(new Downloads.Model(PREFIXES, 4, FLOWS_PER_SECOND, 0, 0), PACKETS / 4);
    JsonNode result = analyze(capture, "threshold: 0, min_packets: 1, definition: " + definition);
    assertThat(result.at("/reordering/out_of_order_packets").asInt(-1)).isZero();
    assertThat(result.findValues("named")).isNotEmpty().allMatch(named -> named.asInt() == 0);
    assertThat(result.get("recall").findValues("recall")).isEmpty();
  }

  @Test
  void tofinosTurnsFindNearlyAsManyAsTheArray() throws Exception {
    Downloads.Model model = new Downloads.Model(PREFIXES, 4, FLOWS_PER_SECOND, 0.01, 0.0005);
    Path capture = write(model, FULL ? PACKETS : PACKETS / 2);
    for (int buckets : FULL ? List.of(32, 1024, 65_536) : List.of(1024)) {
      String yaml =
          "{tofino: {profile: reordering}, prefixes: {max_tracked: 32768}, reordering: {buckets:"
              + " %d}}";
      Path config = Files.writeString(folder.resolve("config"), yaml.formatted(buckets));
      JsonNode trials =
          Cli.run("analyze", capture, "--json", "--config", config, "--recall", buckets)
              .json()
              .get("recall");

      System.out.println("Tofino: " + trials.get(0) + "\nv1model: " + trials.get(1));
      assertThat(trials.at("/0/recall").asDouble())
          .isGreaterThan(0.5)
          .isGreaterThan(trials.at("/1/recall").asDouble() - 0.1);
    }
  }

  private JsonNode analyze(Path capture, String settings) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("config"),
            "{prefixes: {max_tracked: 32768}, reordering: {enabled: false, " + settings + "}}");
    Cli run =
        Cli.run("analyze", capture, "--json", "--config", config, "--exact", "--recall", SIZES);
    // The generator has only the direction with the data.
    assertThat(run.err().lines())
        .allMatch(
            line -> line.contains("only one direction") || line.contains("set local_networks"));
    return run.json();
  }

  private Path write(Downloads.Model model, int packets) throws IOException {
    Downloads downloads = new Downloads(1, model);
    Map<List<Endpoint>, Integer> previous = new HashMap<>();
    Path capture = folder.resolve("downloads.pcap");
    int headerLength = CaptureFiles.pcap(List.of()).length;
    long end = 0;
    try (OutputStream out = Files.newOutputStream(capture)) {
      out.write(CaptureFiles.pcap(List.of()));
      for (int written = 0; written < packets; written += 10_000) {
        List<Wire> frames = new ArrayList<>();
        for (int i = 0; i < 10_000; i++) {
          GeneratedPacket packet = downloads.next();
          int sequence = ((Tcp) packet.content()).sequence();
          Integer before = previous.put(List.of(packet.source(), packet.destination()), sequence);
          long[] count = counts.computeIfAbsent(prefixOf(packet.source()), prefix -> new long[2]);
          count[0]++;
          count[1] += before != null && sequence - before < 0 ? 1 : 0;
          frames.add(Wire.of(packet).snapped(74));
          end = packet.time();
        }
        byte[] part = CaptureFiles.pcap(frames);
        out.write(part, headerLength, part.length - headerLength);
      }
    }
    System.out.printf(
        "%d packets in %.1f s, %d flows, %d prefixes, %d of them with 128 packets%n",
        packets,
        end / 1e9,
        previous.size(),
        counts.size(),
        counts.values().stream().filter(count -> count[0] >= 128).count());
    return capture;
  }

  private static String prefixOf(Endpoint server) {
    long low = server.low();
    return server.isIpv6()
        ? "2001:db8:" + Long.toHexString(server.high() >>> 16 & 0xffff) + "::/48"
        : (low >> 24) + "." + (low >> 16 & 255) + "." + (low >> 8 & 255) + ".0/24";
  }

  private static void print(String mode, JsonNode result) {
    System.out.printf("%s: %s heavy prefixes", mode, result.at("/reordering/heavy_prefixes"));
    for (JsonNode trial : result.get("recall")) {
      if (trial.get("method").asText().equals("array")) {
        System.out.printf("%n| %,d |", trial.get("buckets").asInt());
      }
      System.out.printf(
          " %.1f%% | %.1f%% | %.5f |",
          100 * trial.get("recall").asDouble(),
          100 * trial.get("false_positive_rate").asDouble(),
          trial.get("reports_per_packet").asDouble());
    }
    System.out.println();
  }
}
