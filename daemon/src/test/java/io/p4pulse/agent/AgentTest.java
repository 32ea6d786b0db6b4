package io.p4pulse.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.grpc.ManagedChannel;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.export.Json;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Switch;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The agent against the software switch's P4Runtime server, over TCP. */
class AgentTest {
  private static final String CONFIG =
      "rtt: {slow_threshold: 30ms}\ndelay: {dns: {fridges: [{slots: 64, entry_probability: 0.5}]}}";
  private static final Workload WORKLOAD = Workload.generate(4, 3_000);
  private static final long SAMPLES = WORKLOAD.truth("rtt").getCount();

  private final List<Agent> agents = new ArrayList<>();
  private SoftSwitch device;
  private SwitchServer server;
  private int port;

  @BeforeEach
  void startSwitch() throws IOException {
    device = new SoftSwitch(0);
    server = SwitchServer.listen(device, new InetSocketAddress("127.0.0.1", port));
    port = server.port();
  }

  @AfterEach
  void stop() {
    agents.forEach(Agent::close);
    server.close();
  }

  @Test
  void installsLoadsRulesAndGetsEverySampleAndDigest() throws Exception {
    Agent agent = agent(CONFIG, 1, InstallPolicy.IF_ABSENT);
    assertThat(agent.snapshot().unavailable()).containsKey("rtt");
    assertUp(agent);
    Twin direct = new Twin(CONFIG);
    WORKLOAD.frames().forEach(direct::process);
    feed();
    JsonNode expected = Cli.withoutTimes(direct.json("rtt"));
    assertThat(expected.at("/slow/reports_received").asInt()).isGreaterThan(100);
    Await.until(() -> Cli.withoutTimes(stepAndRead(agent, "rtt")), expected::equals);
    WORKLOAD.assertRtt(stepAndRead(agent, "rtt"));
    assertThat(stepAndRead(agent, "delay")).isEqualTo(direct.json("delay"));
  }

  @Test
  void aNewAgentKeepsTheProgramAndItsCounts() throws Exception {
    Agent first = agent(CONFIG, 1, InstallPolicy.IF_ABSENT);
    assertUp(first);
    feed();
    first.close();
    WORKLOAD.assertRtt(stepAndRead(agent(CONFIG, 2, InstallPolicy.FORCE), "rtt"));
  }

  @Test
  void otherSettingsEmptyOnlyTheirOwnMeasurement() throws Exception {
    assertUp(agent(CONFIG, 1, InstallPolicy.IF_ABSENT));
    feed();
    JsonNode delay =
        stepAndRead(agent(CONFIG.replace("0.5", "0.25"), 2, InstallPolicy.NEVER), "delay");
    assertThat(delay.at("/dns/requests").asInt()).isZero();
    assertThat(delay.at("/ntp/requests").asInt()).isPositive();
  }

  @Test
  void aRestartOfTheSwitchIsSurvivedWithBackoffAndNoJump() throws Exception {
    Agent agent = agent(CONFIG, 1, InstallPolicy.IF_ABSENT);
    assertUp(agent);
    feed();
    assertUp(agent);
    server.close();
    List<Duration> pauses = Stream.generate(agent::step).limit(9).toList();
    assertThat(pauses.subList(0, 6)).isSorted().first().matches(pause -> pause.toMillis() <= 250);
    assertThat(pauses.get(8)).isBetween(Duration.ofSeconds(8), Duration.ofSeconds(10));
    assertThat(agent.snapshot().outage()).startsWith("cannot connect to the test switch");
    assertThat(stepAndRead(agent, "rtt").get("samples").asLong()).isEqualTo(SAMPLES);
    startSwitch();
    assertUp(agent);
    feed();
    assertThat(stepAndRead(agent, "rtt").get("samples").asLong()).isEqualTo(2 * SAMPLES);
  }

  @Test
  void theHigherElectionIdWins() throws Exception {
    Agent low = agent(CONFIG, 1, InstallPolicy.IF_ABSENT);
    assertUp(low);
    Agent high = agent(CONFIG, 7, InstallPolicy.IF_ABSENT);
    assertUp(high);
    Await.until(
        () -> outageAfterStep(low), outage -> outage != null && outage.contains("election id 7"));
    assertThat(outageAfterStep(agent(CONFIG, 7, InstallPolicy.IF_ABSENT))).contains("in use");
    high.close();
    Await.until(() -> outageAfterStep(low), Objects::isNull);
  }

  @Test
  void installNeverLeavesAnEmptySwitchEmpty() throws Exception {
    assertThat(outageAfterStep(agent(CONFIG, 1, InstallPolicy.NEVER)))
        .contains("switch.install is never");
  }

  @Test
  void onlyForceReplacesAnotherProgramAndAMismatchDisablesOneMeasurement() throws Exception {
    installAsSomeoneElse(Program.bundled().resized(Map.of("rtt.times", 16)).p4Info());
    Agent polite = agent(CONFIG, 2, InstallPolicy.IF_ABSENT);
    assertUp(polite);
    assertThat(polite.snapshot().unavailable()).containsOnlyKeys("rtt");
    assertThat(polite.snapshot().unavailable().get("rtt"))
        .contains("rtt.slots_per_stage", "has 16");
    Agent forceful = agent(CONFIG, 3, InstallPolicy.FORCE);
    assertUp(forceful);
    assertThat(forceful.snapshot().unavailable()).isEmpty();
  }

  @Test
  void theSoftwareSwitchRefusesAProgramThatItCannotRun() {
    assertThatThrownBy(
            () ->
                installAsSomeoneElse(
                    Program.bundled().p4Info().toBuilder().removeTables(0).build()))
        .hasMessageContaining("runs only the program of its own");
  }

  private void installAsSomeoneElse(P4Info p4Info) throws Exception {
    Uint128 election = Uint128.newBuilder().setLow(1).build();
    try (Switch unused = connector(1, InstallPolicy.IF_ABSENT).connect(new DigestQueue())) {
      ManagedChannel channel = server.newChannel();
      var request =
          SetForwardingPipelineConfigRequest.newBuilder()
              .setElectionId(election)
              .setAction(SetForwardingPipelineConfigRequest.Action.VERIFY_AND_COMMIT);
      request.getConfigBuilder().setP4Info(p4Info).getCookieBuilder().setCookie(42);
      try {
        P4RuntimeGrpc.newBlockingStub(channel).setForwardingPipelineConfig(request.build());
      } finally {
        channel.shutdownNow();
      }
    }
  }

  private Agent agent(String config, long electionId, InstallPolicy install) throws Exception {
    Agent agent =
        new Agent(
            connector(electionId, install),
            Twin.measurements(config),
            Duration.ofSeconds(1),
            Document.EMPTY,
            () -> Document.EMPTY);
    agents.add(agent);
    return agent;
  }

  private Connector connector(long electionId, InstallPolicy install) {
    return new P4RuntimeConnector(
        new P4RuntimeConnector.Device("the test switch", 0, electionId, install, 1),
        Program.bundled(),
        () -> P4RuntimeConnector.plainChannel("127.0.0.1", port),
        null);
  }

  private void feed() {
    Frame frame = new Frame();
    for (Wire wire : WORKLOAD.frames()) {
      frame.set(LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.length(), wire.length());
      device.process(frame);
    }
  }

  private static void assertUp(Agent agent) {
    assertThat(outageAfterStep(agent)).isNull();
  }

  private static String outageAfterStep(Agent agent) {
    agent.step();
    return agent.snapshot().outage();
  }

  private static JsonNode stepAndRead(Agent agent, String name) {
    agent.step();
    return Cli.parse(Json.format(agent.snapshot().report(name).orElseThrow().document()));
  }
}
