package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.TextFormat;
import io.p4pulse.capture.Frame;
import io.p4pulse.proto.bfrt.WriteRequest;
import io.p4pulse.target.bfrt.TestServer;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Overload;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Pipes;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** {@code run} with {@code kind: tofino}, against the BfRt test server and its four pipes. */
class TofinoRunTest {
  private static final String SHARED =
      "switch: {kind: tofino, address: '%s', access: %s, poll_interval: 50ms}\n";

  @TempDir Path folder;

  @Test
  void theDefaultProfileExportsRttAndAFridge() throws Exception {
    Workload workload = Workload.generate(3, 8000);
    try (TestServer server = new TestServer();
        Daemon daemon =
            run(
                server,
                Profile.DEFAULT,
                "delay: {tcp_handshake: {}}\nlocal_networks: [10.0.0.0/8, 'fd00::/8']")) {
      assertThat(workload.frames().stream().map(Pipes::portOf).distinct()).hasSize(4);
      workload.frames().forEach(wire -> server.process(wire, Pipes.portOf(wire)));
      awaitPackets(daemon, 8000);

      var rtts =
          workload.packets().stream()
              .flatMap(packet -> packet.answers().stream())
              .filter(answer -> answer.askedByClient() && answer.series().equals("rtt"))
              .mapToLong(GeneratedPacket.Answer::nanos)
              .summaryStatistics();
      assertThat(metric(daemon, "p4pulse_rtt_seconds_count")).isEqualTo(rtts.getCount());
      assertThat(metric(daemon, "p4pulse_rtt_seconds_sum"))
          .isCloseTo(rtts.getSum() / 1e9, withinPercentage(0.001));
      assertThat(metric(daemon, "p4pulse_delay_seconds_count{pair=\"tcp_handshake\"}"))
          .isCloseTo(workload.truth("tcp_handshake").getCount(), withinPercentage(1));
    }
  }

  @Test
  void autoRetunesAnOverloadedFridge() throws Exception {
    Path compiled = TestServer.compile(Profile.DEFAULT, folder);
    // As with FRIDGE_BITS=10: the default size takes millions of packets to overload.
    Files.writeString(
        compiled.resolve("bf-rt.json"),
        TestServer.schemaOf(Profile.DEFAULT)
            .replaceAll(
                "(?s)(\"pipe.Probe.fridge.(records|stamps)\".*?\"size\" : )65536", "$11024"));
    try (TestServer server = new TestServer()) {
      Overload load = new Overload(1024, wire -> server.process(wire, 1));
      load.assertRetunesAndStillCounts(() -> run(server, Profile.DEFAULT, compiled, load.config()));
    }
  }

  @Test
  void theHealthProfileOpensItsSampleAndFindsLoss() throws Exception {
    try (TestServer server = new TestServer();
        Daemon daemon = run(server, Profile.HEALTH, "local_networks: [10.0.0.0/8]")) {
      Endpoint prefix = new Endpoint(0, 0xc0000200L, 0);
      PacketSource traffic =
          new PrefixTraffic(
              1,
              new Site(new Endpoint(0, 0x0a000000L, 0), 50, 0, List.of(0L)),
              List.of(
                  Route.healthy(prefix, 20_000, 20)
                      .with(Trouble.LOSS_TOWARDS, 0.1, 0, Long.MAX_VALUE)));
      // A few packets at a time, as the chip's clock must keep near the agent's.
      JsonNode findings =
          Await.until(
              () -> {
                Stream.generate(traffic::next)
                    .limit(100)
                    .map(Wire::of)
                    .forEach(wire -> server.process(wire, Pipes.portOf(wire)));
                return daemon.api("findings");
              },
              found -> found.isArray() && !found.isEmpty());
      assertThat(findings.at("/0/kind").asText() + " " + findings.at("/0/prefix").asText())
          .isEqualTo("loss 192.0.2.0/24");
      assertThat(daemon.api("network_rtt").at("/quantiles/0.5").asDouble())
          .isCloseTo(0.021, withinPercentage(5));
      assertThat(daemon.api("health").has("blocked_packets")).isFalse();
    }
  }

  @Test
  void theReorderingProfileExportsItsPrefixes() throws Exception {
    try (TestServer server = new TestServer();
        Daemon daemon = run(server, Profile.REORDERING, "reordering: {interval: 50ms}")) {
      for (int pipe = 0; pipe < 4; pipe++) {
        int port = 128 * pipe;
        Script.download(1000, Script.endpoint("198.18." + pipe + ".1", 80), Script.swapped(40, 2))
            .forEach(wire -> server.process(wire, port));
      }

      daemon.await("reordering", found -> found.get("heavy_prefixes").asInt() == 4);
      assertThat(metric(daemon, "p4pulse_reordering_out_of_order_packets_total")).isEqualTo(8);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"LINKS", "FLOWS"})
  void twoSwitchesExportWhatLiesBetweenThem(Profile profile) throws Exception {
    boolean isLink = profile == Profile.LINKS;
    String peer;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      peer = "'127.0.0.1:" + free.getLocalPort() + "'";
    }
    String form =
        isLink
            ? "finecomb: {interval: 500ms, links: [{name: x, ingress_port: %d, %s}]}\n"
            : "rodic: {flows: [{name: x, ingress_port: %d, %s}]}\n";
    String near = form.formatted(129, isLink ? "role: sender, sync: {port: 2}" : "position: 1");
    String far =
        form.formatted(385, (isLink ? "role: receiver" : "position: 2") + ", peer: " + peer);

    try (TestServer second = new TestServer();
        TestServer first = new TestServer(0, (port, frame) -> cross(frame, second));
        Daemon receiver = run(second, profile, far);
        Daemon sender = run(first, profile, near + "peers: {listen: " + peer + "}")) {
      if (isLink) {
        receiver.await("links", links -> links.at("/links/0/intervals").asInt() > 0);
      } else {
        receiver.await("flows", flows -> flows.at("/flows/0").has("packets"));
        sender.await("flows", flows -> flows.at("/flows/0/state").asText().equals("counting"));
      }
      for (int packet = 0; packet < 1000; packet++) {
        first.process(new Wire(1024L * (packet + 1), Pipes.datagram(packet)), 129);
      }

      String route = profile.key();
      receiver.await(route, json -> json.at("/" + route + "/0/lost_packets").asInt() == 10);
      if (isLink) {
        receiver.await(route, json -> json.at("/links/0").has("delay_mean_seconds"));
        assertThat(metric(receiver, "p4pulse_link_delay_mean_seconds{link=\"x\"}"))
            .isCloseTo(51.2e-6, within(1e-12));
        assertThat(metric(receiver, "p4pulse_link_lost_packets_total{link=\"x\"}")).isEqualTo(10);
      } else {
        assertThat(metric(receiver, "p4pulse_flow_packets_total{flow=\"x\"}")).isEqualTo(1000);
      }
    }
  }

  @Test
  void aReloadToAnotherSizeFailsAndEmptiesNothing() throws Exception {
    try (TestServer server =
        new TestServer().running("mine", TestServer.schemaOf(Profile.DEFAULT))) {
      String text = SHARED.formatted(server.address(), "own") + "tofino: {bind: never}\n";
      Path config = Files.writeString(folder.resolve("p4pulse.yaml"), text);
      try (Daemon daemon = new Daemon("run", "--config", config, "--listen", "127.0.0.1:0")) {
        JsonNode status = daemon.await("status", json -> json.at("/switch/up").asBoolean());
        assertThat(status.at("/switch/missing").toString()).contains("tofino.bind is never");
        List<Wire> trip = Script.roundTrip(0, Script.endpoint("198.18.0.1", 80), 0, 1000);
        server.process(trip.get(0), 1);
        var entries = server.entries();
        int clears = server.clears();

        Files.writeString(config, text + "rtt: {slots_per_stage: 1024}");
        var reply = Daemon.send("POST", daemon.port(), "/-/reload");

        assertThat(reply.statusCode()).isEqualTo(500);
        assertThat(reply.body()).contains("rtt.slots_per_stage is 1024", "compiled with 65536");
        assertThat(server.entries()).isEqualTo(entries);
        assertThat(server.clears()).isEqualTo(clears);
        server.process(trip.get(1), 1);
        daemon.await("rtt", rtt -> rtt.get("samples").asInt() == 1);
      }
    }
  }

  @Test
  void anObserverMeasuresOnceAControllerHasWrittenThePrintedRules() throws Exception {
    try (TestServer server =
        new TestServer().running("mine", TestServer.schemaOf(Profile.DEFAULT))) {
      String text = SHARED.formatted(server.address(), "observe");
      Cli rules =
          Cli.run("rules", "--config", Files.writeString(folder.resolve("rules.yaml"), text));
      try (Daemon daemon = Daemon.run(folder, text)) {
        daemon.await(
            "status", json -> json.at("/switch/reason").asText().contains("p4pulse rules"));
        server.writeAsController(TextFormat.parse(rules.out(), WriteRequest.class));
        daemon.await(
            "status",
            json ->
                json.at("/switch/up").asBoolean()
                    && json.get("measurements").findValues("reason").isEmpty());

        for (int pipe = 0; pipe < 4; pipe++) {
          int port = 128 * pipe;
          Script.roundTrip(0, Script.endpoint("198.18.0.1", 80), 0, 1024)
              .forEach(wire -> server.process(wire, port));
        }
        awaitPackets(daemon, 8);

        assertThat(metric(daemon, "p4pulse_rtt_seconds_count")).isEqualTo(4);
        assertThat(metric(daemon, "p4pulse_rtt_seconds_sum")).isCloseTo(4.096e-3, within(1e-12));
        assertThat(metric(daemon, "p4pulse_delay_seconds_count{pair=\"tcp_data\"}")).isEqualTo(4);
        assertThat(server.hasSubscribers()).isFalse();
      }
      assertThat(server.updates()).isZero();
    }
  }

  @Test
  void theDaemonServesWhileThereIsNothingToInstall() throws Exception {
    try (TestServer server = new TestServer();
        Daemon daemon =
            Daemon.run(folder, "switch: {kind: tofino, address: '" + server.address() + "'}")) {
      daemon.await("status", status -> status.at("/switch/reason").asText().contains("compiled"));

      assertThat(metric(daemon, "p4pulse_switch_up")).isZero();
    }
  }

  private static void cross(Frame frame, TestServer to) {
    byte[] bytes = frame.copyOfBytes();
    if (PathRig.isSync(bytes) || Pipes.numberOf(bytes) % 100 != 50) {
      to.process(new Wire(frame.time() + 51_200, bytes), 385);
    }
  }

  private Daemon run(TestServer server, Profile profile, String more) throws Exception {
    return run(server, profile, TestServer.compile(profile, folder), more);
  }

  private Daemon run(TestServer server, Profile profile, Path compiled, String more)
      throws Exception {
    Daemon daemon =
        Daemon.run(
            folder,
            """
            switch: {address: '%s', poll_interval: 50ms, port_pairs: [[129, 2]]}
            tofino: {profile: %s, compiled: '%s'}
            %s
            """
                .formatted(server.address(), profile.key(), compiled, more));
    JsonNode status = daemon.await("status", json -> json.at("/switch/up").asBoolean());
    assertThat(status.get("measurements").findValuesAsText("reason")).isEmpty();
    return daemon;
  }

  // A poll that saw the last packet in its first register has read the others later.
  private static void awaitPackets(Daemon daemon, int packets) throws Exception {
    daemon.await("packets", json -> json.get("total").asInt() == packets);
  }

  private static double metric(Daemon daemon, String name) throws Exception {
    String metrics = daemon.get("/metrics").body();
    assertThat(metrics).contains("\n" + name + " ");
    return Double.parseDouble(metrics.split(Pattern.quote("\n" + name + " "))[1].split("\n")[0]);
  }
}
