package io.p4pulse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.AsnFile;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Diagnosis;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Names and autonomous systems: where they show, how their files are read, and the SLA of a local
 * group.
 */
class NamesTest {
  private static final List<Wire> CHAT = new Chat().open().exchange(0, 5).frames;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "192.0.2.0/24,Müller GmbH",
        "192.0.2.0/24,Müller GmbH\0",
        "\ufeffname;prefix\r\nMüller GmbH;192.0.2.0/24\r\n\r\n",
        "Customers\n\nid,city,customer,prefix\n7,Bonn,\"Müller GmbH\",192.0.2.0/24\nTotal,1,,",
        "# ours\n192.0.0.0/16\tOthers\n192.0.2.0/24\t Müller  GmbH ",
        "192.0.2.0/255.255.255.0 Müller GmbH"
      })
  void aNamesFileMayHaveAnyUsualForm(String text) throws Exception {
    Path names = Files.writeString(folder.resolve("names.csv"), text);

    assertThat(
            Diagnosis.of(CHAT, "--names", names, "--prefix", "192.0.2.1").text("/prefixes/0/name"))
        .isEqualTo("Müller GmbH");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "192.0.2.0/24,A~192.0.2.0/33,B | line 2: '192.0.2.0/33' is not a prefix",
        "192.0.2.0/24,A~~192.0.2.0/24,B | line 3: 192.0.2.0/24 already has a different name in line"
            + " 1",
        "prefix,name | contains no prefix with a name"
      })
  void aBadNamesFileIsRefusedWithItsLine(String text, String message) throws Exception {
    Path names = Files.writeString(folder.resolve("names.csv"), text.replace('~', '\n'));

    assertRefused("--names", names, message);
  }

  @Test
  void aBadDatabaseIsRefusedWithTheCause() throws Exception {
    assertRefused("--asn-database", folder.resolve("none.mmdb"), "cannot be read");
    assertRefused(
        "--asn-database",
        Files.writeString(folder.resolve("text.mmdb"), "AS1"),
        "is not in MaxMind's format");
    assertRefused(
        "--asn-database",
        new AsnFile().with("8.8.8.0/24", Map.of("country", "US")).write(folder.resolve("geo.mmdb")),
        "has no autonomous systems");
  }

  @Test
  void namesReachFindingsAlertsAndReportsAsTextAndBothFilesReload() throws Exception {
    String name = "A \"B\" \\ <i>";
    Path names =
        Files.writeString(
            folder.resolve("names.csv"), "100.64.1.0/24;A \"B\" \\ <i>\n100.64.5.0/24;x\u001b[2Jy");
    Path systems =
        new AsnFile().with("100.64.0.0/22", 64500, "First").write(folder.resolve("asn.mmdb"));
    String config =
        "{names: {file: '%s'}, asn_database: '%s', state_directory: '%s', switch: {capture: '%s'}}"
            .formatted(names, systems, folder, Troubles.write(folder.resolve("troubles.pcap")));
    try (Daemon daemon = Daemon.run(folder, config)) {
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));

      for (String route : List.of("findings", "incidents", "prefixes")) {
        JsonNode rows = daemon.api(route + "?name=" + URLEncoder.encode(name, UTF_8));
        assertThat(rows.findValuesAsText("name")).as(route).containsExactly(name);
        assertThat(rows.at("/0/asn").asInt()).isEqualTo(64500);
      }
      assertThat(daemon.api("prefixes?asn=AS64500")).hasSize(4);
      assertThat(daemon.api("servers?asn=64500").findValuesAsText("server"))
          .isNotEmpty()
          .allMatch(each -> each.matches("100.64.[0-3].\\d"));
      assertThat(daemon.get("/api/v1/findings?name=nobody").statusCode()).isEqualTo(400);
      assertThat(daemon.get("/metrics").body()).contains("name=\"A \\\"B\\\" \\\\ <i>\"");
      assertThat(daemon.get("/").body()).contains("x [2Jy").doesNotContain("\u001b");
      Await.until(
          () -> Files.readString(folder.resolve("reports.jsonl")),
          text -> text.contains("\"as_name\":\"First\""));

      Files.writeString(names, "100.64.1.0/24,Renamed");
      new AsnFile().with("100.64.0.0/22", 64501, "Second").write(systems);
      daemon.await(
          "prefixes?prefix=100.64.1.0/24",
          rows ->
              rows.at("/0/name").asText().equals("Renamed") && rows.at("/0/asn").asInt() == 64501);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"exact", "switch"})
  void theSlaOfALocalGroupIsJudgedByTheNetworkRtt(String engine) throws Exception {
    String config =
        """
        {engine: %s, local_networks: [10.0.0.0/8], groups: [{name: ours, prefixes: [10.0.0.0/24], sla: {limit: 80ms}}]}
        """
            .formatted(engine);
    Path file = Files.writeString(folder.resolve("config.yaml"), config);

    for (long clientLeg : List.of(30_000L, 260_000L)) {
      Site site = new Site(new Endpoint(0, 0x0a000000L, 0), clientLeg, 0, List.of(0L));
      PacketSource traffic =
          new PrefixTraffic(
              1, site, List.of(Route.healthy(new Endpoint(0, 0x64400000L, 0), 6000, 5)));
      List<Wire> frames =
          Stream.generate(traffic::next)
              .takeWhile(packet -> packet.time() < 10e9)
              .map(Wire::of)
              .toList();

      assertThat(Diagnosis.of(frames, "--config", file).text("/rtt/groups/0/sla/state"))
          .isEqualTo(clientLeg > 80_000 ? "breached" : "met");
    }
  }

  private void assertRefused(String flag, Path file, String message) throws Exception {
    Cli run =
        Cli.run(
            "analyze",
            Files.write(folder.resolve("chat.pcap"), CaptureFiles.pcap(CHAT)),
            flag,
            file);

    assertThat(run.exitCode()).isNotZero();
    assertThat(run.err()).contains(file.toString(), message);
  }
}
