package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.netty.NettyChannelBuilder;
import io.p4pulse.agent.Agent;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.export.Json;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.target.Access;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Controller;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An agent that only reads, beside a controller that writes what {@code rules} prints. */
class ObserveTest {
  private static final String CONFIG =
      """
      rtt: {slow_threshold: 30ms}
      reordering: {enabled: false}
      delay: {dns: {fridges: [{slots: 64, entry_probability: 0.5}]}}
      groups: [{name: all, prefixes: [0.0.0.0/0]}]
      """;
  private static final Workload WORKLOAD = Workload.generate(4, 2_000);
  private static final long SAMPLES = WORKLOAD.truth("rtt").getCount();

  @TempDir Path folder;
  private final SoftSwitch device = new SoftSwitch(0);
  private final Set<String> calls = ConcurrentHashMap.newKeySet();
  private SwitchServer server;
  private Controller controller;
  private Agent agent;

  @BeforeEach
  void start() throws Exception {
    server = SwitchServer.listen(device, new InetSocketAddress("127.0.0.1", 0));
    controller = new Controller(server.port(), 1);
    controller.install(Program.bundled().p4Info(), ByteString.EMPTY);
  }

  @AfterEach
  void theObserverOnlyRead() throws Exception {
    if (agent != null) {
      agent.close();
    }
    assertThat(controller.heard()).containsExactly(Status.Code.OK);
    assertThat(calls).isSubsetOf("Read", "GetForwardingPipelineConfig");
    controller.close();
    server.close();
  }

  @Test
  void withThePrintedRulesItReportsWhatAnOwnerWould() throws Exception {
    observe(CONFIG);
    assertThat(outage()).contains("intake.settings is empty", "p4pulse rules");
    controller.write(rules(CONFIG).out());
    assertThat(outage()).isNull();
    feed();

    Twin owner = new Twin(CONFIG);
    WORKLOAD.frames().forEach(owner::process);
    assertThat(read("delay")).isEqualTo(owner.json("delay"));
    assertThat(read("packets")).isEqualTo(owner.json("packets"));
    ObjectNode expected = (ObjectNode) owner.json("rtt");
    assertThat(expected.get("prefixes")).isNotEmpty();
    expected.remove(Set.of("prefixes", "matching_prefixes", "tally"));
    ((ObjectNode) expected.get("slow")).retain("threshold_seconds", "samples");
    assertThat(read("rtt")).isEqualTo(expected);
    assertThat(status().at("/switch/missing").findValuesAsText("what"))
        .containsExactly("digests", "tuning");
    assertThat(status().at("/switch/warnings")).isEmpty();
  }

  @Test
  void theObserverUsesTheSwitchsRulesWhereItCanAndSaysWhereItCannot() throws Exception {
    controller.write(rules(CONFIG).out());
    observe("local_networks: [10.0.0.0/8]");
    feed();
    WORKLOAD.assertRtt(read("rtt"));
    assertThat(read("rtt").at("/slow/threshold_seconds").asDouble()).isEqualTo(0.03);
    assertThat(read("delay").at("/dns/fridges/0/entry_probability").asDouble()).isEqualTo(0.5);
    assertThat(status().at("/switch/warnings").toString())
        .contains("rtt.settings", "flows.local_networks");
    assertThat(agent.snapshot().unavailable()).containsOnlyKeys("reordering");
  }

  @Test
  void differentBinsTurnAMeasurementOffUntilTheyAreCorrected() throws Exception {
    String rules = rules(CONFIG).out();
    controller.write(rules);
    observe(CONFIG);
    assertThat(outage()).isNull();
    String bin = rules.split("rtt.histogram.bins\n")[1].lines().findFirst().orElseThrow();
    controller.write(bin.replace("INSERT", "DELETE"));
    assertThat(Await.until(this::rttProblem, Objects::nonNull)).contains("rtt.histogram.bins");
    controller.write(bin);
    Await.until(this::rttProblem, Objects::isNull);
  }

  @Test
  void theTotalsGoOnWhenTheControllerInstallsAgain() throws Exception {
    String rules = rules(CONFIG).out();
    controller.write(rules);
    observe(CONFIG);
    feed();
    assertThat(read("rtt").get("samples").asLong()).isEqualTo(SAMPLES);
    controller.install(Program.bundled().p4Info(), ByteString.EMPTY);
    controller.write(rules);
    Workload other = Workload.generate(5, 1_000);
    feed(other);
    assertThat(read("rtt").get("samples").asLong())
        .isEqualTo(SAMPLES + other.truth("rtt").getCount());
  }

  @Test
  void theDaemonObservesIfConfiguredAndReportsNothingThatNeedsDigests() throws Exception {
    controller.write(rules("").out());
    try (Daemon daemon = Daemon.run(folder, section(server.port()))) {
      JsonNode status = daemon.await("status", now -> now.at("/switch/up").asBoolean());
      assertThat(status.at("/switch/access").asText()).isEqualTo("observe");
      assertThat(daemon.api("reordering").has("heavy_prefixes")).isFalse();
      assertThat(daemon.get("/api/v1/rtt?limit=1").statusCode()).isEqualTo(200);
      assertThat(daemon.get("/").body()).contains("unknown without digests");
      assertThat(Scrape.of(daemon.port()).series())
          .containsKey("p4pulse_rtt_slow_samples_total")
          .doesNotContainKeys("p4pulse_reordering_heavy_prefixes", "p4pulse_rtt_tracked_prefixes");
    }
  }

  @Test
  void theRulesTakeTheirIdsFromAGivenP4InfoAndLeaveOutWhatDoesNotFit() throws Exception {
    P4Info.Builder other = Program.bundled().resized(Map.of("rtt.times", 16)).p4Info().toBuilder();
    other.getTablesBuilderList().forEach(table -> table.getPreambleBuilder().setId(7));
    Path text = Files.writeString(folder.resolve("p4info.txtpb"), other + "meters { size: 1 }");
    Path binary = Files.write(folder.resolve("p4info.bin"), other.build().toByteArray());
    Cli printed = rules(CONFIG, "--p4info", text);
    assertThat(printed.err()).contains("measurement rtt is left out", "has 16");
    assertThat(printed.out()).contains("table_id: 7 ", "dns.settings").doesNotContain("rtt.");
    assertThat(rules(CONFIG, "--p4info", binary)).isEqualTo(printed);
    Cli refused = rules(CONFIG, "--p4info", folder.resolve("config.yaml"));
    assertThat(refused.exitCode()).isEqualTo(2);
    assertThat(refused.err()).contains("not a P4Info");
  }

  @Test
  void withNoSwitchTheRulesSayWhoseIdsTheyHave() throws Exception {
    Path file = Files.writeString(folder.resolve("away.yaml"), section(Tools.freePort()));
    Cli printed = Cli.run("rules", "--config", file);
    assertThat(printed.err()).contains("p4pulse's own program", "cannot connect");
    assertThat(printed.out()).isEqualTo(rules("").out());
  }

  @Test
  void theRulesOfAConfigThatNamesNoSwitchComeWithAWarning() throws Exception {
    Cli printed = Cli.run("rules", "--config", Files.writeString(folder.resolve("bare.yaml"), ""));
    assertThat(printed.err()).contains("ticks of 1ns", "switch.kind");
  }

  private static String section(int port) {
    return "switch: {kind: p4runtime, access: observe, address: '127.0.0.1:" + port + "'}\n";
  }

  private Cli rules(String config, Object... flags) throws Exception {
    Path file = Files.writeString(folder.resolve("config.yaml"), section(server.port()) + config);
    return flags.length == 0
        ? Cli.run("rules", "--config", file)
        : Cli.run("rules", "--config", file, flags[0], flags[1]);
  }

  private void observe(String config) throws Exception {
    ClientInterceptor recorder =
        new ClientInterceptor() {
          @Override
          public <Q, A> ClientCall<Q, A> interceptCall(
              MethodDescriptor<Q, A> method, CallOptions options, Channel next) {
            calls.add(method.getBareMethodName());
            return next.newCall(method, options);
          }
        };
    var connector =
        new P4RuntimeConnector(
            new P4RuntimeConnector.Device("the switch", 0, 0, InstallPolicy.FORCE, 1),
            new P4RuntimeConnector.Claim(Access.OBSERVE, new ElectionId(0, 9), ""),
            Program.bundled(),
            () ->
                NettyChannelBuilder.forAddress(new InetSocketAddress("127.0.0.1", server.port()))
                    .usePlaintext()
                    .maxInboundMessageSize(64 << 20)
                    .intercept(recorder)
                    .build(),
            null);
    agent =
        new Agent(
            connector,
            Access.OBSERVE,
            Twin.measurements(config),
            Duration.ofSeconds(1),
            Document.EMPTY,
            () -> Document.EMPTY);
  }

  private void feed() {
    feed(WORKLOAD);
  }

  private void feed(Workload workload) {
    Frame frame = new Frame();
    for (Wire wire : workload.frames()) {
      frame.set(LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.length(), wire.length());
      device.process(frame);
    }
  }

  private String outage() {
    agent.step();
    return agent.snapshot().outage();
  }

  private String rttProblem() {
    assertThat(outage()).isNull();
    return status().at("/measurements/rtt/reason").textValue();
  }

  private JsonNode status() {
    return Cli.parse(Json.format(agent.snapshot().status()));
  }

  private JsonNode read(String name) {
    assertThat(outage()).isNull();
    return Cli.parse(Json.format(agent.snapshot().report(name).orElseThrow().document()));
  }
}
