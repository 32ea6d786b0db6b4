package io.p4pulse.health;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.testing.AsnFile;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Uplink;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Findings with one cause become one incident, and others stay apart. */
class IncidentsTest {
  private static final Site SITE = new Site(Tap.CLIENTS, 200, 0.0002, List.of(0L, 40_000L));

  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(Tap.Kind.class)
  void lossOnAnUplinkIsOneIncidentWithEveryFinding(Tap.Kind kind) throws Exception {
    Tap tap = new Tap(kind).play(new Uplink(1, Troubles.START, 20, 1000).until(90));

    JsonNode incidents = tap.get("incidents");
    assertThat(describe(incidents)).containsExactly("loss remote side");
    assertThat(Tap.seconds(incidents.at("/0/since"))).isBetween(15.0, 25.0);
    assertThat(Streams.stream(incidents.at("/0/findings")).map(JsonNode::asText))
        .hasSizeGreaterThan(30)
        .containsExactlyInAnyOrderElementsOf(tap.get("findings").findValuesAsText("id"));
    assertThat(tap.get("findings").findValuesAsText("incident"))
        .containsOnly(incidents.at("/0/id").asText());
    assertThat(tap.get("findings"))
        .allSatisfy(
            finding ->
                assertThat(finding.at("/examples/0/filter").asText()).contains("ip.addr==100.64."));
  }

  @Test
  void theHistoryOfAllTrafficShowsTheLossThatTheIncidentStates() throws Exception {
    Tap tap = new Tap(Tap.Kind.ENGINE).play(new Uplink(1, Troubles.START, 0, 1000).until(40));

    assertThat(
            tap.get("history").findValues("loss_share").stream()
                .mapToDouble(JsonNode::asDouble)
                .average()
                .orElseThrow())
        .isBetween(0.035, 0.048);
  }

  @ParameterizedTest
  @EnumSource(Tap.Kind.class)
  void nineSeparateProblemsStayApart(Tap.Kind kind) throws Exception {
    for (int seed = 1; seed <= 2; seed++) {
      Trial trial = Trial.small(kind, seed);

      assertThat(trial.incidents)
          .hasSizeGreaterThanOrEqualTo(8)
          .allSatisfy(
              incident -> assertThat(incident.get("scope_type").asText()).isIn("host", "prefix"));
      assertThat(trial.incidents.findValuesAsText("id"))
          .containsExactlyInAnyOrderElementsOf(
              Set.copyOf(trial.allFindings.findValuesAsText("incident")));
    }
  }

  @ParameterizedTest
  @EnumSource(Tap.Kind.class)
  void theScopeIsTheNarrowestThatExplainsTheFindings(Tap.Kind kind) throws Exception {
    Path names =
        Files.writeString(
            folder.resolve("names.csv"),
            "100.64.0.0/22,Acme\n100.64.8.0/23,Bolt\n100.64.10.0/23,Cog");
    Path systems =
        new AsnFile()
            .with("100.64.0.0/21", 64500, "First")
            .with("100.64.8.0/22", 64501, "Second")
            .write(folder.resolve("asn.mmdb"));
    List<Route> routes = new ArrayList<>();
    for (int i = 0; i < 32; i++) {
      Route route = Route.healthy(new Endpoint(0, 0x64400000L + (i << 8), 0), 20_000, 3);
      routes.add(
          i < 4 || i == 20
              ? route.with(Trouble.LOSS_TOWARDS, 0.08, 15 * Tap.SECOND, Long.MAX_VALUE)
              : i / 4 == 2 ? route.with(Trouble.RISE, 4, 20 * Tap.SECOND, Long.MAX_VALUE) : route);
    }

    Tap tap =
        new Tap(kind, "names: {file: '%s'}\nasn_database: '%s'".formatted(names, systems))
            .play(new PrefixTraffic(1, SITE, routes), 60);

    assertThat(describe(tap.get("incidents")))
        .containsExactlyInAnyOrder("loss Acme", "delay_rise AS64501", "loss 100.64.20.0/24");
    assertThat(describe(tap.get("incidents", Selection.ALL.ownedBy("64501"))))
        .containsExactly("delay_rise AS64501");
    assertThat(tap.get("findings", Selection.ALL.ownedBy("bolt")).findValuesAsText("as_name"))
        .containsExactly("Second", "Second");
  }

  @Test
  void aLossThatQuietPrefixesShareIsFoundWithin30Seconds() throws Exception {
    JsonNode incidents =
        QuietPrefixes.incidents(Tap.Kind.ENGINE, 2, Trouble.LOSS_TOWARDS, QuietPrefixes.ONSET + 30);

    assertThat(describe(incidents)).containsExactly("loss remote side");
    assertThat(Tap.seconds(incidents.at("/0/since")))
        .isBetween(QuietPrefixes.ONSET - 10.0, QuietPrefixes.ONSET + 10.0);
  }

  @Test
  void sixPrefixesBehindALossyUplinkOfRealTcpAreOneIncident() throws Exception {
    Path kernel = Tools.captures().resolveSibling("troubles/kernel");
    assumeTrue(Files.isDirectory(kernel));
    try (Stream<Path> files = Files.list(kernel)) {
      Path capture =
          files
              .filter(file -> file.getFileName().toString().startsWith("uplink-loss-6-prefixes"))
              .findFirst()
              .orElseThrow();

      JsonNode incidents = Cli.run("analyze", capture, "--json").json().get("incidents");

      assertThat(describe(incidents)).containsExactly("loss remote side");
      assertThat(incidents.at("/0/findings")).hasSize(6);
    }
  }

  private static List<String> describe(JsonNode incidents) {
    return Streams.stream(incidents)
        .map(each -> each.get("kind").asText() + " " + each.get("scope").asText())
        .toList();
  }
}
