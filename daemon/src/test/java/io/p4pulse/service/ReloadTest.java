package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReloadTest {
  private static final String SLOWER = ServiceRig.USUAL.replace("50ms", "70ms");

  @TempDir Path folder;

  private ServiceRig rig;

  @BeforeEach
  void start() throws Exception {
    rig = new ServiceRig(folder);
  }

  @AfterEach
  void stop() throws IOException {
    rig.close();
  }

  @Test
  void otherPrefixLengthsResetNoTotal() throws Exception {
    rig.reload(rig.text(ServiceRig.USUAL + "\nprefixes: {max_tracked: 2}", 1));
    rig.roundTrips(200, 900);
    Script.roundTrip(300_000, Script.endpoint("198.19.0.1", 443), 0, 900).forEach(rig::process);
    // The packets of followed connections are counted when their second ends.
    Script.roundTrip(2_000_000, Script.endpoint("198.18.0.1", 443), 0, 900).forEach(rig::process);
    Scrape before =
        Await.until(
            rig::settle,
            now -> now.get("digests_received_total") == now.get("health_reports_sent_total"));
    assertThat(before.get("network_rtt_seconds_count")).isPositive();
    assertThat(before.get("health_refused_reports_total")).isPositive();

    for (int length : new int[] {16, 20}) {
      rig.reload(rig.text(ServiceRig.USUAL + "\nprefixes: {ipv4_length: " + length + "}", 1));
      assertThat(rig.settle().fallenSince(before)).isEmpty();
      assertThat(rig.api("health").get("refused_reports").asDouble())
          .isEqualTo(before.get("health_refused_reports_total"));
    }

    rig.roundTrips(200, 900);
    assertThat(
            Await.until(
                    () -> rig.step() ? rig.api("prefixes") : null,
                    all -> all != null && all.size() == 2)
                .findValuesAsText("prefix"))
        .containsExactly("198.18.0.0/20", "10.0.0.0/20");
  }

  @Test
  void onlyTheChangedMeasurementLosesItsRecordsAndNoneItsTotals() throws Exception {
    var server = Script.endpoint("198.18.0.2", 443);
    List<Wire> inFlight = Script.roundTrip(0, server, 0, 60_000);
    rig.roundTrips(3, 60_000);
    rig.process(inFlight.get(0));

    assertThat(rig.reload(rig.text(ServiceRig.USUAL, 0.5)).statusCode()).isEqualTo(200);
    rig.process(inFlight.get(1));
    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(4);

    rig.roundTrips(2, 60_000);
    rig.reload(rig.text(SLOWER, 0.5));
    rig.roundTrips(1, 60_000);
    Scrape after = rig.settle();
    assertThat(after.get("rtt_seconds_count")).isEqualTo(7);
    assertThat(after.get("rtt_slow_samples_total")).isEqualTo(6);
    assertThat(after.get("rtt_slow_reports_lost_total")).isZero();
    assertThat(after.get("switch_connections_total")).isEqualTo(1);
  }

  @Test
  void aRequestThatEnteredUnderTheOldRulesIsNotWeighedByTheNew() throws Exception {
    IntStream.range(0, 2000).forEach(id -> dns(id, false));
    IntStream.range(0, 1000).forEach(id -> dns(id, true));
    rig.settle();
    ObjectNode expected = (ObjectNode) rig.api("delay").get("dns");
    ((ObjectNode) expected.at("/fridges/0")).put("entry_probability", 0.125);

    rig.reload(rig.text(ServiceRig.USUAL, 0.125));
    IntStream.range(1000, 2000).forEach(id -> dns(id, true));
    rig.settle();
    assertThat(rig.api("delay").get("dns")).isEqualTo(expected);

    IntStream.range(2000, 10_000)
        .forEach(id -> List.of(false, true).forEach(reply -> dns(id, reply)));
    rig.settle();
    assertThat(rig.api("delay").at("/dns/estimated_pairs").asDouble())
        .isCloseTo(9000, withinPercentage(10));
  }

  @Test
  void anEditARenameAndASwappedSymlinkAreEachNoticed() throws Exception {
    Files.writeString(rig.config, rig.text(SLOWER, 1));
    awaitThreshold(0.07);

    Path other =
        Files.writeString(folder.resolve("other"), rig.text(SLOWER.replace("70", "80"), 1));
    Files.move(other, rig.config, StandardCopyOption.ATOMIC_MOVE);
    awaitThreshold(0.08);

    for (int millis : new int[] {90, 95}) {
      Path version =
          Files.writeString(
              folder.resolve("v" + millis), rig.text(SLOWER.replace("70", "" + millis), 1));
      Files.move(
          Files.createSymbolicLink(folder.resolve("link"), version),
          rig.config,
          StandardCopyOption.ATOMIC_MOVE);
      awaitThreshold(millis / 1e3);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          rtt: {stages: 99}                  | line 8: rtt.stages: must be less than or equal to 8
          rtt: {slots_per_stage: 2000000}    | rtt.slots_per_stage: needs
          http: {listen: '127.0.0.1:1'}      | line 8: http.listen: this change needs a restart
          peers: {listen: '127.0.0.1:1'}     | peers.listen: this change needs a restart
          reports: {file: {files: 2}}        | reports.file.files: this change needs a restart
          http: {token_file: /no/such/token} | cannot read /no/such/token: no such file
          """)
  void aRefusedFileKeepsTheOldConfigAndSaysWhy(String line, String reason) throws Exception {
    HttpResponse<String> reply = rig.reload(rig.text(line, 1));

    assertThat(reply.statusCode()).isEqualTo(500);
    assertThat(reply.body()).contains(reason);
    assertThat(rig.settle().get("config_last_reload_successful")).isZero();
    assertThat(rig.api("status").at("/config/reason").asText()).contains(reason);
    awaitThreshold(0.05);

    rig.reload(rig.text(SLOWER, 1));
    assertThat(rig.scrape().get("config_last_reload_successful")).isEqualTo(1);
    assertThat(rig.api("status").get("config").has("reason")).isFalse();
  }

  @Test
  void aReloadWhileTheSwitchIsDownKeepsTheTotalsInView() throws Exception {
    rig.roundTrips(3, 1000);
    rig.settle();
    int port = rig.relay.farPort;
    rig.relay.farPort = Tools.freePort();
    rig.relay.cut();

    assertThat(rig.reload(rig.text(SLOWER, 1)).statusCode()).isEqualTo(200);
    assertThat(rig.scrape().get("rtt_seconds_count")).isEqualTo(3);

    rig.roundTrips(2, 1000);
    rig.relay.farPort = port;
    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(5);
    awaitThreshold(0.07);
  }

  @Test
  void theEmbeddedSwitchNamesASizeThatItCannotGrowTo() throws Exception {
    Path file = Files.writeString(folder.resolve("own.yaml"), "rtt: {slots_per_stage: 64}");
    try (Daemon daemon = new Daemon("run", "--config", file, "--listen", "127.0.0.1:0")) {
      Files.writeString(file, "rtt: {slots_per_stage: 65}");
      assertThat(Daemon.send("POST", daemon.port(), "/-/reload").body())
          .contains("rtt.slots_per_stage: this change needs a restart");
      Files.writeString(file, "rtt: {slots_per_stage: 63}");
      assertThat(Daemon.send("POST", daemon.port(), "/-/reload").statusCode()).isEqualTo(200);
    }
  }

  private void dns(int id, boolean isReply) {
    var server = Script.endpoint("198.18.0.3", 53);
    rig.process(
        Wire.of(
            new GeneratedPacket(
                1000L * id + (isReply ? 5_000_000 : 0),
                isReply ? server : Script.CLIENT,
                isReply ? Script.CLIENT : server,
                new GeneratedPacket.Dns(id, isReply),
                List.of())));
  }

  private void awaitThreshold(double seconds) throws Exception {
    Await.until(
        () -> rig.step() ? rig.api("rtt").at("/slow/threshold_seconds").asDouble() : 0,
        found -> found == seconds);
  }
}
