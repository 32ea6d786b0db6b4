package io.p4pulse.target.bfrt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.config.ConfigException;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Measurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.target.Access;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BfRtConnectorTest {
  private static final String FOREIGN = "{\"tables\": []}";
  private static final String CONFIG = "switch: {kind: tofino, port_pairs: [[4, 388]]}";
  private static final Duration SHORT = Duration.ofMillis(500);
  private static final Duration LONG = Duration.ofMinutes(1);
  private static final List<PortSettings> PORTS =
      List.of(
          new PortSettings(
              4, "100g", PortSettings.Fec.REED_SOLOMON, PortSettings.AutoNegotiation.DEFAULT),
          new PortSettings(388, "25G", PortSettings.Fec.NONE, PortSettings.AutoNegotiation.OFF));

  @TempDir Path folder;

  private final DigestQueue digests = new DigestQueue();
  private TestServer server;
  private Path compiled;
  private List<PortSettings> ports = List.of();
  private int clientId = 1;
  private BfRtConnector.Timeouts timeouts = BfRtConnector.Timeouts.DEFAULT;

  @BeforeEach
  void start() throws IOException {
    server = new TestServer();
    compiled = TestServer.compile(Profile.DEFAULT, folder);
  }

  @AfterEach
  void stop() throws InterruptedException {
    server.close();
  }

  @Test
  void installsOnceAndThenAttachesWithoutWritingARule() throws Exception {
    ports = PORTS;
    try (Agent first = agent(InstallPolicy.IF_ABSENT)) {
      first.step();
    }
    assertThat(server.device.enabledPorts())
        .containsExactly(
            "4 BF_SPEED_100G BF_FEC_TYP_REED_SOLOMON PM_AN_DEFAULT",
            "388 BF_SPEED_25G BF_FEC_TYP_NONE PM_AN_FORCE_DISABLE");

    for (InstallPolicy policy : InstallPolicy.values()) {
      int before = server.updates;
      try (Switch target = connect(policy)) {
        for (Measurement measurement : measurements()) {
          measurement.attach(target);
        }
      }
      assertThat(server.updates).isEqualTo(before);
    }
    assertThat(server.installs).isEqualTo(1);
  }

  @Test
  void attachesToARunningProgramWithNoCompilerOutput() throws Exception {
    server.running("mine", TestServer.schemaOf(Profile.DEFAULT));
    compiled = null;

    try (Switch target = connect(InstallPolicy.IF_ABSENT)) {
      assertThat(target.hasTable("rtt.settings")).isTrue();
    }
    assertThat(server.installs).isZero();
  }

  @Test
  void onlyForceReplacesAProgramAndThePortsComeBack() throws Exception {
    server.running("switch", FOREIGN);
    ports = PORTS;

    for (InstallPolicy policy : List.of(InstallPolicy.IF_ABSENT, InstallPolicy.NEVER)) {
      assertRefused(policy, "the switch runs [switch], with no table rtt.settings");
      assertThat(server.isBound()).isFalse();
    }
    assertThat(server.installs).isZero();

    connect(InstallPolicy.FORCE).close();
    Files.writeString(compiled.resolve("pipe/tofino.bin"), "a newer release");
    connect(InstallPolicy.IF_ABSENT).close();
    assertThat(server.installs).isEqualTo(1);
    connect(InstallPolicy.FORCE).close();
    assertThat(server.installs).isEqualTo(2);
    assertThat(server.device.enabledPorts()).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"bf-rt.json", "pipe/context.json", "pipe/tofino.bin"})
  void missingCompilerOutputIsNamed(String file) throws Exception {
    Files.writeString(compiled.resolve(file), "");
    assertRefused(InstallPolicy.IF_ABSENT, compiled.resolve(file) + " is empty");
    Files.delete(compiled.resolve(file));
    assertRefused(InstallPolicy.IF_ABSENT, compiled.resolve(file) + " is missing; run `make");
    assertThat(server.installs).isZero();
  }

  @Test
  void whatCannotBeInstalledIsRefusedBeforehand() throws Exception {
    assertRefused(InstallPolicy.NEVER, "the switch runs no program, and switch.install is never");
    Files.writeString(compiled.resolve("bf-rt.json"), "{\"tables\": [");
    assertRefused(InstallPolicy.FORCE, "bf-rt.json is damaged");
    compiled = TestServer.compile(Profile.LINKS, folder);
    assertRefused(InstallPolicy.FORCE, "does not hold the default profile");
    compiled = null;
    assertRefused(InstallPolicy.FORCE, "set tofino.compiled");
    assertThat(server.installs).isZero();
  }

  @Test
  void anInstallThatSaysOkAndThenFailsIsReported() throws Exception {
    timeouts = new BfRtConnector.Timeouts(SHORT, SHORT, SHORT, LONG, LONG);
    server.failsWarmStart = true;

    assertRefused(InstallPolicy.IF_ABSENT, "accepted p4pulse_default, but its warm start failed");
  }

  @Test
  void anotherAgentIsDistinguishedFromAClientIdInUse() throws Exception {
    try (Switch owner = connect(InstallPolicy.IF_ABSENT)) {
      assertThatThrownBy(() -> connector(InstallPolicy.IF_ABSENT).connect(digests))
          .hasMessageContaining("refused BfRt client 1, whose tofino.client_id may be in use");
      Files.writeString(compiled.resolve("pipe/tofino.bin"), "a newer release");
      assertRefused(InstallPolicy.FORCE, "another p4pulse agent owns the program p4pulse_default");
      owner.checkAlive();
    }
    assertThat(server.installs).isEqualTo(1);
  }

  @Test
  void aPortInAPipeThatTheChipLacksIsRefusedBeforeTheInstall() {
    server.withPipes(2);
    ports = PORTS;

    assertRefused(InstallPolicy.IF_ABSENT, "port 388 lies in pipe 3, but the chip has 2 pipes");
    assertThat(server.installs).isZero();
  }

  @Test
  void aNameThatTwoTablesEndInIsRefused() throws Exception {
    server.running(
        "mine",
        TestServer.schemaOf(Profile.DEFAULT)
            .replaceFirst("\"tables\" : \\[", "$0{\"name\": \"other.Probe.rtt.limits\"},"));

    try (Agent agent = agent(InstallPolicy.NEVER)) {
      assertThat(stepped(agent).at("/measurements/rtt/reason").asText())
          .startsWith("mine has both other.Probe.rtt.limits and pipe.Probe.rtt.limits");
    }
  }

  @Test
  void theFailedUpdateOfABatchIsDecoded() throws Exception {
    ports =
        List.of(
            new PortSettings(100, "10G", PortSettings.Fec.NONE, PortSettings.AutoNegotiation.ON));

    assertRefused(
        InstallPolicy.IF_ABSENT,
        "cannot set up port 100: writing $PORT at %s failed: INVALID_ARGUMENT: no such port"
            .formatted(server.address()));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Probe.fridge.correction | ""      | delay | has no table fridge.correction
          Probe.fridge.stamps     | ""      | delay | has no table fridge.stamps
          Probe.rtt.limits        | /key    | rtt   | table rtt.limits of mine must have the key
          Probe.rtt.sum           | /data   | rtt   | table rtt.sum of mine must have the data
          Probe.rtt.histogram.bins | /action_specs | rtt | must have the action select_bin
          """)
  void aMissingOrNarrowerTableDisablesItsMeasurementAlone(
      String table, String narrowed, String measurement, String reason) throws Exception {
    JsonNode schema = Cli.parse(TestServer.schemaOf(Profile.DEFAULT));
    JsonNode spec =
        Iterables.find(schema.get("tables"), each -> each.get("name").asText().endsWith(table));
    if (narrowed.startsWith("/")) {
      spec.at(narrowed).findParents("width").forEach(type -> ((ObjectNode) type).put("width", 7));
    } else {
      Iterables.removeIf(schema.get("tables"), spec::equals);
    }
    server.running("mine", schema.toString());

    try (Agent agent = agent(InstallPolicy.NEVER)) {
      agent.step();
      JsonNode status = status(agent);
      assertThat(status.at("/switch/up").asBoolean()).isTrue();
      assertThat(status.at("/measurements/" + measurement + "/reason").asText()).contains(reason);
      String other = measurement.equals("rtt") ? "delay" : "rtt";
      assertThat(status.at("/measurements/" + other + "/available").asBoolean()).isTrue();
    }
  }

  @Test
  void aSizeOtherThanTheCompiledOneNamesItsKeyAndChangesNothing() throws Exception {
    try (Switch target = connect(InstallPolicy.IF_ABSENT)) {
      for (Measurement measurement : measurements()) {
        measurement.attach(target);
      }
      int updates = server.updates;

      assertThatThrownBy(
              () -> {
                for (Measurement smaller :
                    Twin.measurements(CONFIG + "\nrtt: {slots_per_stage: 1024}")) {
                  smaller.attach(target);
                }
              })
          .hasMessageStartingWith(
              "rtt.slots_per_stage is 1024, but rtt.first.records was compiled with 65536");
      assertThat(server.updates).isEqualTo(updates);
    }
  }

  @Test
  void aRestartedSwitchGetsItsProgramBackAndNoCountJumps() throws Exception {
    ports = PORTS;
    try (Agent agent = agent(InstallPolicy.IF_ABSENT)) {
      for (int samples = 1; samples <= 2; samples++) {
        Await.until(() -> stepped(agent), status -> status.at("/switch/up").asBoolean());
        Script.roundTrip(0, Script.endpoint("198.18.0.1", 80), 0, 1000)
            .forEach(wire -> server.process(wire, 257));
        agent.step();
        assertThat(rtt(agent).get("samples").asInt()).isEqualTo(samples);
        assertThat(server.device.enabledPorts()).hasSize(2);

        int port = server.port();
        server.close();
        assertThat(stepped(agent).at("/switch/up").asBoolean()).isFalse();
        server = new TestServer(port, Egress.NOWHERE);
      }
      server.isInstalling = true;
      assertThat(stepped(agent).at("/switch/reason").asText())
          .contains("UNAVAILABLE", "check switch.address");
    }
  }

  @Test
  void aDigestLostInOnePipeIsCountedOnce() throws Exception {
    try (Agent agent = agent(InstallPolicy.IF_ABSENT)) {
      agent.step();
      for (int i = 0; i < 12; i++) {
        int port = i % 4 * 128;
        server.losesDigests = i == 5;
        Script.roundTrip(0, Script.endpoint("198.18.0.1", 80), i, 200_000)
            .forEach(wire -> server.process(wire, port));
      }

      Await.until(() -> stepped(agent), status -> status.at("/digests/received").asInt() == 11);
      agent.step();
      assertThat(rtt(agent).at("/slow/samples").asInt()).isEqualTo(12);
      assertThat(rtt(agent).at("/slow/reports_lost").asInt()).isEqualTo(1);
    }
  }

  private Connector connector(InstallPolicy policy) {
    return new BfRtConnector(
        HostAndPort.fromString(server.address()),
        0,
        new TofinoSettings(
            Profile.DEFAULT, compiled == null ? null : compiled.toString(), 4, clientId, ports),
        new BfRtConnector.Installation(policy, folder.toString()),
        "tcp_data",
        Access.OWN,
        timeouts);
  }

  private Switch connect(InstallPolicy policy) throws Exception {
    Await.until(server::isBound, isBound -> !isBound);
    return connector(policy).connect(digests);
  }

  // Uses a new client id, because the server may not have noticed yet that the previous client is
  // gone.
  private void assertRefused(InstallPolicy policy, String reason) {
    clientId++;
    assertThatThrownBy(() -> connector(policy).connect(digests))
        .isInstanceOf(SwitchException.class)
        .hasMessageContaining(reason);
    clientId++;
  }

  private Agent agent(InstallPolicy policy) throws ConfigException {
    return agent(policy, measurements());
  }

  private Agent agent(InstallPolicy policy, List<Measurement> measurements) {
    return new Agent(connector(policy), measurements, SHORT, Document.EMPTY, () -> Document.EMPTY);
  }

  private static List<Measurement> measurements() throws ConfigException {
    return Twin.measurements(CONFIG);
  }

  private static JsonNode stepped(Agent agent) {
    agent.step();
    return status(agent);
  }

  private static JsonNode status(Agent agent) {
    return Cli.parse(Json.format(agent.snapshot().status()));
  }

  private static JsonNode rtt(Agent agent) {
    return Cli.parse(Json.format(agent.snapshot().report("rtt").orElseThrow().document()));
  }
}
