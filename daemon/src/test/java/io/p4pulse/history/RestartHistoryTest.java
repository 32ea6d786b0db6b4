package io.p4pulse.history;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Diagnosis;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Uplink;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a daemon still knows after a restart. */
@Tag("long")
class RestartHistoryTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"exact", "switch"})
  void anIncidentOutlivesARestartAndIsClosedOnce(String engine) throws Exception {
    Uplink uplink = new Uplink(1, Troubles.START, 30, 190);
    JsonNode incident;
    String series;
    try (Daemon first = replay(engine, uplink.until(110))) {
      incident = first.api("incidents").get(0);
      series = seriesOf(first);
    }
    uplink.until(120);

    try (Daemon second = replay(engine, uplink.until(170))) {
      assertThat(seriesOf(second)).contains("scope=\"remote side\"").isEqualTo(series);
    }
    try (Daemon third = replay(engine, uplink.until(480))) {
      JsonNode incidents = third.api("incidents");
      assertThat(incidents).hasSize(1);
      assertThat(incidents.at("/0/id")).isEqualTo(incident.get("id"));
      assertThat(incidents.at("/0/since")).isEqualTo(incident.get("since"));
      assertThat(Instant.parse(incidents.at("/0/until").asText())).isBetween(at(180), at(230));
      assertThat(seriesOf(third)).isEmpty();

      JsonNode points =
          third.api("history?prefix=100.64.1.0/24&from=%s&to=%s".formatted(at(0), at(100)));
      assertThat(points.findValues("seconds").stream().mapToInt(JsonNode::asInt).sum())
          .isBetween(85, 115);
      assertThat(third.api("findings?from=%s&to=%s".formatted(at(0), at(5)))).isEmpty();
      assertThat(third.api("prefixes?from=%s&to=%s".formatted(at(0), at(100))))
          .hasSize(Uplink.PREFIXES + 1);
    }

    List<JsonNode> reports =
        Files.readAllLines(folder.resolve("reports.jsonl")).stream().map(Cli::parse).toList();
    assertThat(
            reports.stream()
                .filter(each -> each.has("incident"))
                .map(each -> each.get("incident").has("until")))
        .containsExactly(false, true);
    assertThat(idsOf(reports, true)).hasSizeGreaterThan(30).isEqualTo(idsOf(reports, false));
  }

  @Test
  void withoutSqlitesLibraryItSaysSoAndGoesOn() throws Exception {
    Path config =
        Files.writeString(folder.resolve("config.yaml"), "state_directory: '" + folder + "'");
    try (Jvm daemon =
        Jvm.p4pulse(
            folder.resolve("log"),
            Map.of("JAVA_TOOL_OPTIONS", "-Dorg.sqlite.tmpdir=" + config),
            "run",
            "--config",
            config,
            "--capture",
            Troubles.write(folder.resolve("troubles.pcap")),
            "--listen",
            "127.0.0.1:0")) {
      assertThat(Await.until(daemon::log, log -> log.contains("the results stay available")))
          .containsOnlyOnce("SQLite's native library cannot be loaded")
          .doesNotContain("\tat ");
    }
  }

  @Test
  void aRiseInDelayIsStillARiseAfterARestart() throws Exception {
    Route route =
        Route.healthy(new Endpoint(0, 0x64400000L, 0), 10_000, 3)
            .with(Trouble.RISE, 8, 30_000_000, Long.MAX_VALUE);
    PacketSource traffic =
        new PrefixTraffic(
            1, new Site(new Endpoint(0, 0x0a000000L, 0), 200, 0, List.of(0L)), List.of(route));
    replay("exact", until(traffic, 60)).close();

    try (Daemon second = replay("exact", until(traffic, 400))) {
      JsonNode findings = second.api("findings");

      assertThat(findings).hasSize(1);
      assertThat(findings.get(0).has("until")).isFalse();
      assertThat(Instant.parse(findings.at("/0/since").asText())).isBetween(at(29), at(33));
    }
  }

  @Test
  void aOneMinuteProblemLastsOneMinuteInAHistoryOfTwentyMinutes() throws Exception {
    Route route =
        Route.healthy(new Endpoint(0, 0x64400000L, 0), 10_000, 2)
            .with(Trouble.RISE, 8, 300_000_000, 360_000_000);
    PacketSource traffic =
        new PrefixTraffic(
            1, new Site(new Endpoint(0, 0x0a000000L, 0), 200, 0, List.of(0L)), List.of(route));

    JsonNode history =
        Diagnosis.of(until(traffic, 1200), "--prefix", "100.64.0.0/24").json().get("history");

    List<JsonNode> slow =
        Streams.stream(history)
            .filter(point -> point.get("rtt_p95_seconds").asDouble() > 0.05)
            .toList();
    assertThat(Instant.parse(slow.get(0).get("time").asText())).isEqualTo(at(300));
    assertThat(slow.stream().mapToInt(point -> point.get("seconds").asInt()).sum())
        .isBetween(60, 65);
  }

  @Test
  void aFindingAndItsHistoryAreOnDiskWithinTenSecondsWithoutAStop() throws Exception {
    Uplink uplink = new Uplink(1, Troubles.START, 5, 1000);
    Path config =
        Files.writeString(folder.resolve("config.yaml"), "state_directory: '" + folder + "'");
    try (Jvm daemon = Jvm.daemonOnPipe(folder.resolve("log"), config, 0)) {
      daemon.process().getOutputStream().write(CaptureFiles.pcap(List.of()));
      uplink.writeUntil(64, daemon.process().getOutputStream());
      daemon.port();

      try (Database database = new Database(folder.resolve(SqliteArchive.FILE_NAME), true)) {
        long recent = at(54).getEpochSecond();
        Await.until(
            () ->
                database
                    .number(
                        "SELECT count(DISTINCT prefix) FROM history JOIN findings USING (prefix)"
                            + " WHERE start + seconds >= ?",
                        recent)
                    .orElse(0),
            prefixes -> prefixes > 30);
      }
    }
  }

  @Test
  void killingTheDaemonDoesNotDamageTheFile() throws Exception {
    assertThat(Kills.run(folder, 2)).isPositive();
  }

  private Daemon replay(String engine, List<Wire> frames) throws Exception {
    Path capture = Files.write(folder.resolve("traffic.pcap"), CaptureFiles.pcap(frames));
    Daemon daemon =
        Daemon.run(
            folder,
            """
            {engine: %s, local_networks: [10.0.0.0/8], state_directory: '%s', rtt: {slow_threshold: 10s}, switch: {capture: '%s'}}
            """
                .formatted(engine, folder, capture));
    daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));
    return daemon;
  }

  private static List<Wire> until(PacketSource traffic, long second) {
    return Stream.generate(traffic::next)
        .takeWhile(packet -> packet.time() < second * 1e9)
        .map(packet -> Wire.of(packet).snapped(80))
        .toList();
  }

  private static String seriesOf(Daemon daemon) throws Exception {
    return daemon
        .get("/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith("p4pulse_incident{"))
        .collect(Collectors.joining("\n"));
  }

  private static Set<String> idsOf(List<JsonNode> reports, boolean hasEnded) {
    return reports.stream()
        .filter(each -> each.has("finding") && each.get("finding").has("until") == hasEnded)
        .map(each -> each.at("/finding/id").asText())
        .collect(Collectors.toSet());
  }

  private static Instant at(long second) {
    return Troubles.START.plusSeconds(second);
  }
}
