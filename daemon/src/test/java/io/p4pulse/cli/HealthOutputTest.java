package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Findings, prefixes and history as `analyze` and the daemon give them. */
class HealthOutputTest {
  private static final String CONFIG =
      """
      local_networks: [10.0.0.0/8]
      rtt: {slow_threshold: 50ms, full_size_only: true}
      groups: [{name: near, prefixes: [100.64.0.0/24], sla: {limit: 50ms, quantile: 0.5, window: 5s}}]
      """;

  @TempDir static Path folder;
  private static Path capture;
  private static Path config;

  @BeforeAll
  static void generate() throws IOException {
    capture = Troubles.write(folder.resolve("a.pcap"));
    config = Files.writeString(folder.resolve("c.yaml"), CONFIG);
  }

  @Test
  void theTextLeadsWithTheFindings() {
    assertThat(Cli.run("analyze", capture, "--sort", "retransmitted", "--limit", 4).out())
        .containsSubsequence(
            "Is it the network? Yes. ",
            "\n\nFindings\n",
            "unanswered at 100.64.2.0/24, since 2023-11-14 22:13:3",
            "went unanswered",
            "delay_rise at 100.64.0.0/24, from 2023-11-14 22:13:4",
            "Network RTT: median",
            "inferred: 10.0.0.0/24",
            "\nPrefixes\n",
            "\nServers\n",
            "\nConnections\n",
            "\nnetwork_rtt ",
            "\nrtt ")
        .containsPattern("Prefixes\n.*\n100.64.2.0/24 .*\n100.64.1.0/24 ");
  }

  @Test
  void connectionsAndServersAddUpToThePackets() {
    JsonNode all = Cli.analyze(capture);
    for (String list : List.of("connections", "servers", "history")) {
      assertThat(sum(all.get(list), "packets"))
          .as(list)
          .isEqualTo(all.at("/guard/tcp_packets").asInt());
      assertThat(sum(all.get(list), "retransmitted"))
          .as(list)
          .isEqualTo(sum(all.get("prefixes"), "retransmitted"));
    }
    JsonNode slowest = all.at("/connections/0");
    assertThat(slowest.get("server").asText()).startsWith("100.64.0.");
    assertThat(slowest.get("server_port").asInt()).isEqualTo(443);
    assertThat(slowest.get("client").asText()).startsWith("10.0.0.");
    assertThat(slowest.get("rtt_seconds").asDouble()).isBetween(0.09, 0.1);
    assertThat(secondsIn(slowest.get("start"))).isBetween(20L, 40L);
  }

  @Test
  void aPrefixNarrowsEveryFigureOrLabelsIt() {
    JsonNode narrow = Cli.run("analyze", capture, "--json", "--prefix", "100.64.1.0/24").json();
    assertThat(narrow.get("findings").findValuesAsText("kind")).containsExactly("loss");
    assertThat(narrow.get("prefixes")).hasSize(1);
    assertThat(narrow.at("/network_rtt/max_seconds").asDouble()).isBetween(0.01, 0.012);
    assertThat(narrow.get("connections").findValuesAsText("server"))
        .isNotEmpty()
        .allMatch(server -> server.startsWith("100.64.1."));
    assertThat(sum(narrow.get("history"), "packets"))
        .isEqualTo(narrow.at("/prefixes/0/packets").asInt());
    assertThat(narrow.get("not_narrowed").toString())
        .contains("\"rtt\"", "\"delay\"", "\"packets\"");
    assertThat(Cli.run("analyze", capture, "--prefix", "100.64.1.0/24").out())
        .containsSubsequence(
            "Only 100.64.1.0/24",
            "loss at",
            "Of all traffic: ",
            "Only 100.64.1.0/24",
            "\nPrefixes",
            "Of all traffic",
            "\nrtt ");
  }

  @Test
  void underAConfigTheWindowsFollowTheCapturesClock() {
    JsonNode result = Cli.run("analyze", capture, "--json", "--config", config).json();
    assertThat(result.get("findings").findValuesAsText("kind"))
        .containsExactlyInAnyOrder("loss", "delay_rise", "unanswered");
    JsonNode sla = result.at("/rtt/groups/0/sla");
    assertThat(sla.get("state").asText()).isEqualTo("met");
    assertThat(secondsIn(sla.at("/last_breach/since"))).isBetween(20L, 27L);
    assertThat(secondsIn(sla.at("/last_breach/until"))).isBetween(40L, 47L);
    assertThat(secondsIn(result.at("/rtt/slow/latest/0/time"))).isBetween(55L, 60L);
    assertThat(result.get("warnings")).isEmpty();
  }

  @Test
  void aSwitchWarnsOfUnsetLocalNetworks() throws IOException {
    assertThat(
            Cli.run(
                    "analyze",
                    capture,
                    "--config",
                    Files.writeString(folder.resolve("switch.yaml"), "engine: switch"))
                .err())
        .contains("set local_networks");
  }

  @Test
  void aReplayServesTheSameByWindowAndPrefix() throws Exception {
    try (Daemon daemon =
        Daemon.run(
            folder,
            CONFIG
                + "switch: {capture: '%s'}\nreports: {file: {directory: '%s'}}"
                    .formatted(capture, folder))) {
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));
      daemon.await(
          "health", health -> health.get("reports_sent").equals(health.get("reports_received")));
      JsonNode analyzed = Cli.run("analyze", capture, "--json", "--config", config).json();
      for (String route : List.of("findings", "prefixes", "network_rtt", "history")) {
        assertThat(daemon.api(route)).as(route).isEqualTo(analyzed.get(route));
      }

      assertThat(daemon.api("findings?window=10s").findValuesAsText("kind"))
          .containsExactlyInAnyOrder("loss", "unanswered");
      assertThat(
              daemon.api("network_rtt?prefix=100.64.0.7&window=15").get("max_seconds").asDouble())
          .isLessThan(0.007);
      assertThat(
              daemon.api("network_rtt?prefix=100.64.0.7&window=1m").get("max_seconds").asDouble())
          .isGreaterThan(0.09);
      assertThat(daemon.api("history?window=10s")).hasSizeBetween(9, 11);
      assertThat(daemon.api("prefixes?sort=unanswered&limit=1").findValuesAsText("prefix"))
          .containsExactly("100.64.2.0/24");
      assertThat(daemon.api("rtt?prefix=100.64.0.0/24").get("not_narrowed").asText())
          .contains("all traffic");
      assertThat(daemon.api("delay?prefix=100.64.0.0/24").get("ignored_parameters").toString())
          .contains("prefix");
      for (String query : List.of("window=soon", "sort=colour", "prefix=1.2.3")) {
        assertThat(daemon.get("/api/v1/prefixes?" + query))
            .returns(400, HttpResponse::statusCode)
            .extracting(HttpResponse::body)
            .asString()
            .contains(query.replace("=", ": '"));
      }

      assertThat(daemon.get("/metrics").body())
          .contains(
              "p4pulse_finding{kind=\"loss\",prefix=\"100.64.1.0/24\"} 1.0",
              "p4pulse_findings{kind=\"delay_rise\"} 0.0",
              "p4pulse_network_rtt_seconds_bucket",
              "p4pulse_prefix_rtt_seconds{")
          .doesNotContain("p4pulse_finding{kind=\"delay_rise\"");
      List<String> rise =
          Await.until(
              () ->
                  Files.readAllLines(folder.resolve("reports.jsonl")).stream()
                      .filter(line -> line.contains("\"finding\":") && line.contains("delay_rise"))
                      .toList(),
              lines -> lines.size() == 2);
      assertThat(rise.stream().map(line -> Cli.parse(line).get("finding").has("until")))
          .containsExactly(false, true);
    }
  }

  @Test
  void theMedianOnThePageEqualsThatOfTheRestApi() throws Exception {
    List<Wire> frames =
        IntStream.range(0, 100)
            .boxed()
            .flatMap(
                i ->
                    Script.roundTrip(10_000L * i, Script.endpoint("192.0.2.1", 443), i, 5000)
                        .stream())
            .toList();
    try (Daemon daemon =
        new Daemon(
            "run",
            "--capture",
            Files.write(folder.resolve("five"), CaptureFiles.pcap(frames)),
            "--listen",
            "127.0.0.1:0")) {
      daemon.api("recent_delays");
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));
      daemon.await("network_rtt", rtt -> rtt.get("samples").asInt() > 90);
      assertThat(daemon.api("recent_delays").findValues("quantiles"))
          .isNotEmpty()
          .allSatisfy(quantiles -> assertThat(quantiles.get("0.5").asDouble()).isEqualTo(0.005));
      assertThat(daemon.api("network_rtt?window=5m").at("/quantiles/0.5").asDouble())
          .isEqualTo(0.005);
    }
  }

  @Test
  void htmlNeverOverwritesACapture() throws IOException {
    long size = Files.size(capture);
    Cli run = Cli.run("analyze", "--html", capture, capture);
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains("would overwrite");
    assertThat(capture).hasSize(size);
  }

  private static int sum(JsonNode rows, String field) {
    return rows.findValues(field).stream().mapToInt(JsonNode::asInt).sum();
  }

  private static long secondsIn(JsonNode instant) {
    return Duration.between(Troubles.START, Instant.parse(instant.asText())).toSeconds();
  }
}
