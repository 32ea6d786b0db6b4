package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.io.OutputStream;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The daemon with the exact engine. */
class ExactDaemonTest {
  private static final String GROUPS =
      """
      local_networks: [10.0.0.0/8]
      groups:
        - {name: near, prefixes: [198.18.0.0/16], sla: {limit: %s, quantile: 0.9}}
        - {name: far, prefixes: [198.18.7.0/24, '2001:db8::/32'], sla: {limit: 50ms, quantile: 0.9}}
      """;

  @TempDir Path folder;

  @Test
  void givesWhatAnalyzeGivesForTheSameFile() throws Exception {
    Path capture = Troubles.write(folder.resolve("troubles.pcap"));
    JsonNode expected = Cli.analyze(capture);
    assertThat(expected.get("findings")).hasSize(3);

    try (Daemon daemon = finished("--capture", capture)) {
      assertThat(daemon.api("status").get("engine").asText()).isEqualTo("exact");
      for (String route : List.of("findings", "connections", "servers", "history", "network_rtt")) {
        assertThat(daemon.api(route)).as(route).isEqualTo(expected.get(route));
      }
      Scrape scrape = Scrape.of(daemon.port());
      assertThat(scrape.get("findings{kind=\"loss\"}")).isEqualTo(1);
      assertThat(scrape.get("traffic_retransmitted_total"))
          .isEqualTo(
              expected.get("connections").findValues("retransmitted").stream()
                  .mapToDouble(JsonNode::asDouble)
                  .sum());
      assertThat(daemon.api("connections?sort=retransmitted&limit=1").at("/0/server").asText())
          .startsWith("100.64.1.");
      assertThat(daemon.api("servers?prefix=100.64.2.0/24").findValuesAsText("server"))
          .isNotEmpty()
          .allMatch(server -> server.startsWith("100.64.2."));
      assertThat(daemon.api("connections?window=5s").size())
          .isBetween(1, expected.get("connections").size() / 3);
      assertThat(daemon.get("/api/v1/servers?sort=colour").statusCode()).isEqualTo(400);
    }
  }

  @Test
  void hasEverySeriesAndRouteOfTheSwitch() throws Exception {
    Path capture =
        Files.write(
            folder.resolve("a.pcap"), CaptureFiles.pcap(Workload.generate(7, 6000).frames()));
    Path config =
        Files.writeString(
            folder.resolve("a.yaml"), GROUPS.formatted("1ms") + "delay: {dns: {by_group: true}}");

    try (Daemon exact = finished("--capture", capture, "--config", config);
        Daemon twin = finished("--capture", capture, "--config", config, "--engine", "switch")) {
      assertThat(twin.api("status").get("engine").asText()).isEqualTo("switch");
      assertThat(seriesOf(twin)).hasSizeGreaterThan(100);
      assertThat(seriesOf(exact)).containsAll(seriesOf(twin));
      assertThat(routesOf(exact)).containsAll(routesOf(twin));
      assertThat(twin.get("/api/v1/connections"))
          .returns(404, HttpResponse::statusCode)
          .matches(reply -> reply.body().contains("only the exact engine"));
    }
  }

  @Test
  void judgesGroupsAndKeepsItsConnectionsOverAReload() throws Exception {
    Path config = Files.writeString(folder.resolve("a.yaml"), GROUPS.formatted("50ms"));
    try (Jvm daemon = Jvm.daemonOnPipe(folder.resolve("log"), config, 0);
        OutputStream pipe = daemon.process().getOutputStream()) {
      int port = daemon.port();

      pipe.write(CaptureFiles.pcap(roundTrips(0)));
      pipe.flush();
      Scrape first =
          Await.until(
              () -> Scrape.of(port),
              now ->
                  now.get("rtt_sla_breached{group=\"far\"}") == 1
                      && now.get("rtt_seconds_count") == 300);
      assertThat(first.get("rtt_group_seconds_count{group=\"near\"}")).isEqualTo(100);
      assertThat(first.get("rtt_group_seconds_sum{group=\"near\"}")).isCloseTo(1, within(1e-9));
      assertThat(first.get("rtt_group_seconds_count{group=\"far\"}")).isEqualTo(200);
      assertThat(first.get("rtt_sla_breached{group=\"near\"}")).isZero();

      Files.writeString(config, GROUPS.formatted("5ms"));
      assertThat(Daemon.send("POST", port, "/-/reload").statusCode()).isEqualTo(200);
      pipe.write(CaptureFiles.pcap(roundTrips(100)));
      pipe.flush();
      Scrape second =
          Await.until(
              () -> Scrape.of(port),
              now ->
                  now.get("rtt_sla_breached{group=\"near\"}") == 1
                      && now.get("rtt_seconds_count") == 600);
      assertThat(second.fallenSince(first)).isEmpty();
      assertThat(second.get("rtt_group_seconds_count{group=\"near\"}")).isEqualTo(200);
      assertThat(
              Cli.parse(Daemon.send("GET", port, "/api/v1/connections").body())
                  .findValuesAsText("packets"))
          .containsExactly("400", "400", "400");

      Files.writeString(config, "engine: switch\n" + GROUPS.formatted("5ms"));
      assertThat(Daemon.send("POST", port, "/-/reload"))
          .returns(500, HttpResponse::statusCode)
          .matches(reply -> reply.body().contains("needs a restart"));
    }
  }

  // 100 round trips to each of three servers: one with an RTT of 10 ms, and two with 80 ms.
  private static List<Wire> roundTrips(int first) {
    List<Wire> frames = new ArrayList<>();
    for (int number = first; number < first + 100; number++) {
      long micros = 1_700_000_000_000_000L + 100_000L * number;
      frames.addAll(Script.roundTrip(micros, Script.endpoint("198.18.0.1", 443), number, 10_000));
      frames.addAll(Script.roundTrip(micros, Script.endpoint("198.18.7.1", 443), number, 80_000));
      frames.addAll(Script.roundTrip(micros, Script.endpoint("198.18.7.2", 443), number, 80_000));
    }
    frames.sort(Comparator.comparingLong(Wire::nanos));
    return frames;
  }

  private static Daemon finished(Object... arguments) throws Exception {
    Daemon daemon =
        new Daemon(
            Stream.concat(Stream.of("run", "--listen", "127.0.0.1:0"), Stream.of(arguments))
                .toArray());
    daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));
    return daemon;
  }

  // The prefixes that a switch names depend on its sample.
  private static Set<String> seriesOf(Daemon daemon) throws Exception {
    return Scrape.of(daemon.port()).series().keySet().stream()
        .filter(name -> name.startsWith("p4pulse_"))
        .map(name -> name.replaceAll("(prefix|le)=\"[^\"]*\"", "$1"))
        .collect(Collectors.toSet());
  }

  private static List<String> routesOf(Daemon daemon) throws Exception {
    return daemon.get("/").body().lines().filter(line -> line.startsWith("/")).toList();
  }
}
