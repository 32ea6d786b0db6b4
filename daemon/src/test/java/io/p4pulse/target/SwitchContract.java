package io.p4pulse.target;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Iterables;
import io.p4pulse.cli.Measurements;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Pipes;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import io.p4pulse.traffic.GeneratedPacket;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the measurements rely on, from every protocol and architecture. */
abstract class SwitchContract {
  private static final String WIRE = "wire.port_pairs";
  private static final String RTT =
      "rtt: {enabled: true, stages: 2, slow_threshold: 50ms}\n"
          + "local_networks: [10.0.0.0/8, 'fd00::/8']\n";

  @TempDir Path folder;

  private final DigestQueue digests = new DigestQueue();
  private final List<Switch> connections = new ArrayList<>();

  /** Starts an empty switch that can take the profile's measurements. */
  abstract Connector start(Profile profile, List<Measurement> measurements) throws Exception;

  abstract void process(Wire wire);

  abstract void stop() throws Exception;

  @AfterEach
  void close() throws Exception {
    connections.forEach(Switch::close);
    stop();
  }

  @Test
  void aTableHoldsExactlyTheRulesLastSet() throws Exception {
    Switch target = connect(start(Profile.DEFAULT, List.of()));
    assertThat(target.readRules(WIRE)).isEmpty();

    for (Set<Rule> rules :
        List.of(
            Set.of(forward(0, 1), forward(1, 0), forward(300, 511)),
            Set.of(forward(1, 7), forward(2, 3), forward(300, 511)),
            Set.<Rule>of())) {
      target.setRules(WIRE, rules);
      assertThat(target.readRules(WIRE)).isEqualTo(rules);
    }
  }

  @Test
  void prefixesOfEveryLengthReadBack() throws Exception {
    Switch target = connect(start(Profile.DEFAULT, List.of()));
    Set<Rule> rules = new HashSet<>();
    for (int length = 0; length <= 128; length++) {
      BigInteger ones = BigInteger.ONE.shiftLeft(length).subtract(BigInteger.ONE);
      Match prefix = new Match.Prefix(ones.shiftLeft(128 - length), length);
      rules.add(new Rule(List.of(prefix), "classify", Map.of("is_local", length % 2L)));
    }

    target.setRules("flows.local_networks", rules);

    assertThat(target.readRules("flows.local_networks")).isEqualTo(rules);
  }

  @Test
  void settingsAreAbsentUntilSetAndCanBeRemoved() throws Exception {
    Switch target = connect(start(Profile.DEFAULT, List.of()));
    Rule settings = Rule.settings(Map.of("accept_short_frames", 0L));
    assertThat(target.readRules("intake.settings")).isEmpty();

    target.setRules("intake.settings", List.of(settings));
    assertThat(target.readRules("intake.settings")).containsExactly(settings);

    target.setRules("intake.settings", List.of());
    assertThat(target.readRules("intake.settings")).isEmpty();
  }

  @Test
  void whatTheProgramDoesNotSupportIsNamedInAMismatchError() throws Exception {
    Switch target = connect(start(Profile.DEFAULT, List.of()));
    List<Rule> tooMany = LongStream.range(0, 5000).mapToObj(port -> forward(port, 1)).toList();

    assertThat(target.hasTable(WIRE)).isTrue();
    assertThat(target.hasTable("no.table")).isFalse();
    assertMismatch(() -> target.readRules("no.table"), "no.table");
    assertMismatch(() -> target.readRegister("no.register"), "no.register");
    assertMismatch(() -> target.enableDigest("no_digest"), "no_digest");
    assertMismatch(() -> target.setRules(WIRE, tooMany), WIRE);
    assertMismatch(() -> target.setRules(WIRE, List.of(forward(1, 512))), "port");
    target.checkAlive();
  }

  @Test
  void aRegisterIsFreshAtEveryReadUntilItIsCleared() throws Exception {
    Switch target = connect(start(Profile.DEFAULT, List.of()));
    new PacketCount(false, List.of()).attach(target);

    for (int packets = 1; packets <= 8; packets++) {
      process(Script.datagram("10.0.0." + packets, "10.2.0.1", 0));
      assertThat(target.readRegister("intake.tally").get(0)).isEqualTo(packets);
    }
    target.clearRegister("intake.tally");
    assertThat(target.readRegister("intake.tally").get(0)).isZero();
  }

  @Test
  void roundTripsAreTimedAndSlowOnesReportedWithNoGap() throws Exception {
    List<Measurement> measurements = measurementsOf(RTT);
    Switch target = attach(start(Profile.DEFAULT, measurements), measurements);

    for (int i = 0; i < 40; i++) {
      Script.roundTrip(1000L * i, server(i), 0, i < 30 ? 8192 : 65_536).forEach(this::process);
    }

    JsonNode rtt = await(measurements, target, "rtt", "/slow/reports_received", 10);
    assertThat(rtt.get("samples").asInt()).isEqualTo(40);
    assertThat(rtt.get("min_seconds").asDouble()).isEqualTo(0.008192);
    assertThat(rtt.get("max_seconds").asDouble()).isEqualTo(0.065536);
    assertThat(rtt.get("mean_seconds").asDouble()).isCloseTo(0.022528, within(1e-12));
    assertThat(rtt.at("/slow/samples").asInt()).isEqualTo(10);
    assertThat(rtt.at("/slow/reports_lost").asInt()).isZero();
    assertThat(rtt.at("/slow/latest/0/receiver").asText()).isEqualTo("2001:db8:39::1");
    assertThat(rtt.at("/slow/latest/0/receiver_port").asInt()).isEqualTo(443);
    assertThat(rtt.at("/slow/latest/1/sender").asText()).isEqualTo("10.0.0.1");
  }

  @Test
  void aFridgeFindsTheTrueDelays() throws Exception {
    List<Measurement> measurements =
        measurementsOf("delay: {dns: {enabled: true, fridges: [{slots: 65536}]}}");
    Switch target = attach(start(Profile.DEFAULT, measurements), measurements);
    Workload workload = Workload.generate(1, 5000);

    workload.frames().forEach(this::process);

    DoubleSummaryStatistics truth = workload.truth("dns");
    JsonNode dns =
        await(measurements, target, "delay", "/dns/samples", truth.getCount()).get("dns");
    assertThat(truth.getCount()).isGreaterThan(50);
    assertThat(dns.get("estimated_pairs").asDouble())
        .isCloseTo(truth.getCount(), withinPercentage(0.5));
    assertThat(dns.get("mean_seconds").asDouble())
        .isCloseTo(truth.getAverage(), withinPercentage(1));
  }

  @Test
  void reorderedPrefixesAreNamedFromScansAndDigests() throws Exception {
    List<Measurement> measurements = measurementsOf("reordering: {enabled: true, interval: 0s}");
    Switch target = attach(start(Profile.REORDERING, measurements), measurements);

    for (int i = 0; i < 8; i++) {
      Script.download(1000, server(i), Script.swapped(40, i < 6 ? 3 : 0)).forEach(this::process);
    }
    // Another flow of the first prefix takes its bucket.
    Wire first = Script.download(0, server(0), 0).get(0);
    IntStream.range(1, 250)
        .mapToObj(host -> Script.download(10_000_000, Script.endpoint("198.18.0." + host, 80), 0))
        .map(download -> download.get(0))
        .filter(wire -> Pipes.portOf(wire) == Pipes.portOf(first))
        .limit(1)
        .forEach(this::process);

    JsonNode found = await(measurements, target, "reordering", "/reports_received", 1);
    assertThat(found.get("prefixes").findValuesAsText("prefix"))
        .containsExactlyInAnyOrder(
            "198.18.0.0/24",
            "2001:db8:1::/48",
            "198.18.2.0/24",
            "2001:db8:3::/48",
            "198.18.4.0/24",
            "2001:db8:5::/48");
    assertThat(found.get("packets").asInt()).isEqualTo(8 * 40 + 1);
    assertThat(found.get("out_of_order_packets").asInt()).isEqualTo(18);
    assertThat(found.get("reports_lost").asInt()).isZero();
  }

  @Test
  void aNewAgentKeepsTheCountsUnlessItsSettingsDiffer() throws Exception {
    List<Measurement> measurements = measurementsOf(RTT);
    Connector connector = start(Profile.DEFAULT, measurements);
    attach(connector, measurements);
    Script.roundTrip(0, server(0), 0, 1000).forEach(this::process);

    for (String config : List.of(RTT, RTT.replace("50ms", "60ms"))) {
      connections.forEach(Switch::close);
      measurements = measurementsOf(config);
      Switch target = attach(connector, measurements);
      assertThat(report(measurements, target, "rtt").get("samples").asInt())
          .isEqualTo(config.equals(RTT) ? 1 : 0);
    }
  }

  @Test
  void aSwitchThatGoesAwayIsNoticed() throws Exception {
    Switch target = connect(start(Profile.DEFAULT, List.of()));

    stop();

    assertThat(Await.until(() -> catchThrowable(target::checkAlive), Objects::nonNull))
        .isExactlyInstanceOf(SwitchException.class);
    assertThatThrownBy(() -> target.readRegister("intake.tally"))
        .isExactlyInstanceOf(SwitchException.class);
  }

  // The server may be slow to answer, or not yet have noticed that the last connection is gone.
  private Switch connect(Connector connector) throws Exception {
    connections.add(Await.connection(connector, digests));
    return Iterables.getLast(connections);
  }

  private Switch attach(Connector connector, List<Measurement> measurements) throws Exception {
    Switch target = connect(connector);
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }
    return target;
  }

  private JsonNode await(
      List<Measurement> measurements, Switch target, String name, String field, long value)
      throws Exception {
    return Await.until(
        () -> report(measurements, target, name), json -> json.at(field).asLong() >= value);
  }

  private JsonNode report(List<Measurement> measurements, Switch target, String name)
      throws SwitchException {
    Measurement measurement = Iterables.find(measurements, each -> each.name().equals(name));
    digests.drainTo(measurement::onDigest);
    measurement.poll(target);
    return Cli.parse(Json.format(measurement.report().document()));
  }

  // Tofino's defaults are those that both architectures can run.
  private static List<Measurement> measurementsOf(String yaml) throws ConfigException {
    String profile = yaml.startsWith("reordering") ? "reordering" : "default";
    String fridge = yaml.startsWith("rtt") ? "\ndelay: {dns: {}}" : "";
    Config config =
        ConfigFile.parse(
                "test", (yaml + fridge + "\ntofino: {profile: " + profile + "}").getBytes(UTF_8))
            .config();
    return Measurements.of(config);
  }

  private static GeneratedPacket.Endpoint server(int number) {
    return Script.endpoint(
        number % 2 == 0 ? "198.18." + number + ".250" : "2001:db8:" + number + "::1", 443);
  }

  private static Rule forward(long from, long to) {
    return new Rule(List.of(Match.exact(from)), "forward", Map.of("port", to));
  }

  private static void assertMismatch(ThrowingCallable call, String name) {
    assertThatThrownBy(call)
        .isInstanceOf(ProgramMismatchException.class)
        .hasMessageContaining(name);
  }
}
