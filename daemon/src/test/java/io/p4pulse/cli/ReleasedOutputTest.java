package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Lists;
import com.google.common.collect.ObjectArrays;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compares the output for one generated capture with that of the released p4pulse. A field or a
 * series may be added, but none may be removed or changed. {@code -Dp4pulse.released=JAR} stores
 * the output of another release.
 */
class ReleasedOutputTest {
  private static final Path STORED = Path.of("src/test/resources/released");
  // Nothing may depend on when the polls fall, so nothing is tuned.
  private static final String CONFIG =
      """
      local_networks: [10.0.0.0/8]
      rtt: {slow_threshold: 30ms}
      groups: [{name: all, prefixes: [0.0.0.0/0], sla: {limit: 50ms}}]
      reordering: {reports_per_second: 0, report: every_eviction}
      delay:
        tcp_handshake: &pair {fridges: [{slots: 1024, entry_probability: 0.5}], by_group: true}
        tcp_data: *pair
        dns: *pair
        ntp: *pair
        flow_duration: *pair
      """;
  // The slowest prefixes are ranked at a poll, so only the name of their series is compared.
  private static final String DEPENDS_ON_TIMING =
      "(jvm|process)_.*|\\w+_timestamp_seconds|p4pulse_prefix_rtt_seconds";
  // These follow from which packets the switch samples, so only names and labels are compared.
  private static final String DEPENDS_ON_SAMPLING =
      "p4pulse_(digests_received|health_blocked_packets|health_reports_sent)_total.*"
          + "|p4pulse_network_rtt_seconds_(bucket|count|sum).*";
  private static final String DEPENDS_ON_THE_HEAP = ".*/slots";

  @TempDir Path folder;
  private Path capture;
  private Path config;

  @BeforeEach
  void generate() throws IOException {
    capture = folder.resolve("traffic.pcap");
    Files.write(capture, CaptureFiles.pcap(Workload.generate(7, 12_000).frames()));
    config = Files.writeString(folder.resolve("p4pulse.yaml"), CONFIG);
  }

  @Test
  void analyzeGivesEveryStoredField() throws Exception {
    String jar = System.getProperty("p4pulse.released");
    Path file = STORED.resolve("analyze.json");
    if (jar != null) {
      Files.writeString(file, Tools.run("", "java", "-jar", jar, "analyze", capture, "--json"));
    }

    Map<String, JsonNode> stored = leaves("", Cli.parse(Files.readString(file)));

    assertThat(stored).hasSizeGreaterThan(1000);
    Map<String, JsonNode> found = leaves("", Cli.analyze(capture));
    stored.forEach(
        (path, value) -> {
          assertThat(found.get(path)).as(path).isNotNull();
          if (!path.matches(DEPENDS_ON_THE_HEAP)) {
            assertThat(found.get(path)).as(path).isEqualTo(value);
          }
        });
  }

  @Test
  void aScrapeHasEveryStoredSeriesAndType() throws Exception {
    Object[] run = {"run", "--config", config, "--capture", capture, "--listen", "127.0.0.1:0"};
    String jar = System.getProperty("p4pulse.released");
    Path file = STORED.resolve("metrics.txt");
    if (jar != null) {
      Object[] words = ObjectArrays.concat(new Object[] {"-jar", jar}, run, Object.class);
      try (Jvm released = new Jvm(folder.resolve("log"), Map.of(), words)) {
        Files.write(file, scrapeAtTheEnd(released.port()));
      }
    }

    List<String> stored = Files.readAllLines(file);

    assertThat(stored).hasSizeGreaterThan(500);
    try (Daemon daemon = new Daemon(run)) {
      assertThat(comparable(scrapeAtTheEnd(daemon.port()))).containsAll(comparable(stored));
    }
  }

  private static List<String> comparable(List<String> lines) {
    return lines.stream()
        .map(
            line ->
                line.matches(DEPENDS_ON_SAMPLING) ? line.substring(0, line.lastIndexOf(' ')) : line)
        .toList();
  }

  private static List<String> scrapeAtTheEnd(int port) throws Exception {
    Await.until(
        () -> Cli.parse(Daemon.send("GET", port, "/api/v1/status").body()),
        status -> status.at("/input/state").asText().equals("finished"));
    Await.until(
        () -> Scrape.of(port),
        now ->
            now.get("digests_received_total")
                == now.get("rtt_slow_samples_total")
                    + now.get("reordering_reports_sent_total")
                    + now.get("health_reports_sent_total"));
    return Daemon.send("GET", port, "/metrics")
        .body()
        .lines()
        .filter(line -> !line.startsWith("# HELP"))
        .map(
            line ->
                line.matches("(" + DEPENDS_ON_TIMING + ")[ {].*") ? line.split("[ {]")[0] : line)
        .distinct()
        .toList();
  }

  private static Map<String, JsonNode> leaves(String path, JsonNode node) {
    Map<String, JsonNode> all = new HashMap<>();
    if (node.isValueNode()) {
      all.put(path, node);
    }
    node.properties()
        .forEach(each -> all.putAll(leaves(path + "/" + each.getKey(), each.getValue())));
    List<JsonNode> items = node.isArray() ? withTiesSorted(node) : List.of();
    for (int i = 0; i < items.size(); i++) {
      all.putAll(leaves(path + "/" + i, items.get(i)));
    }
    return all;
  }

  // Neighbours with the same RTT and the same number of packets have no defined order.
  private static List<JsonNode> withTiesSorted(JsonNode array) {
    List<JsonNode> rows = Lists.newArrayList(array);
    Function<JsonNode, Object> rank =
        row ->
            row.has("packets") && !row.has("time")
                ? List.of(row.path("rtt_seconds"), row.get("packets"))
                : row;
    for (int from = 0, to = 1; from < rows.size(); from = to++) {
      while (to < rows.size() && rank.apply(rows.get(to)).equals(rank.apply(rows.get(from)))) {
        to++;
      }
      rows.subList(from, to).sort(Comparator.comparing(JsonNode::toString));
    }
    return rows;
  }
}
