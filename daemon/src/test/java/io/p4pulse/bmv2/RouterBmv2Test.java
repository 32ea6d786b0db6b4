package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import io.grpc.Status;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.target.Cells;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.target.p4runtime.RuleCodec;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Controller;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Sources;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The example router on a real bmv2. */
@Tag("bmv2")
class RouterBmv2Test {
  private static final String TRANSFERS =
      """
      for round in 1 2 3 4 5; do
        for server in TCP4:10.0.2.2 'TCP6:[fd00:2::2]'; do
          test "$(for line in 1 2 3; do seq 100; sleep 0.2; done | socat -t 5 - $server:7 | wc -l)" = 300
        done
      done
      """;

  private static Program router;

  @TempDir Path folder;
  private int routeWrites;

  @BeforeAll
  static void compile(@TempDir Path build) throws Exception {
    Tools.run("", "make", "-C", Sources.FOLDER, "example-v1model", "BUILD=" + build);
    Path out = build.resolve("examples/v1model");
    router =
        new Program(
            Program.readP4Info(out.resolve("p4info.txtpb")),
            ByteString.copyFrom(Files.readAllBytes(out.resolve("program.json"))));
  }

  @Test
  void anObserverAndTheRoutersControllerDoNotNoticeEachOther() throws Exception {
    try (Namespace device = new Namespace(folder, 1)) {
      device.startSwitch("any", "inbound and not net 10.255.0.0/16");
      try (Host client = new Host(folder, device, 1, 0);
          Host server = new Host(folder, device, 2, 40)) {
        server.serve("socat", "TCP6-LISTEN:7,fork,ipv6only=0", "PIPE");
        Path config =
            Files.writeString(
                folder.resolve("observer.yaml"),
                """
                switch: {access: observe, address: '%s:9559', thrift_address: '%1$s:9090'}
                http: {listen: '127.0.0.1:0'}
                local_networks: [10.0.1.0/24, 'fd00:1::/64']
                """
                    .formatted(device.host()));
        measure(device, client, server, config);
      }
    }
  }

  @Test
  void itReadsRoughTrafficAsP4pulsesOwnParserDoes() throws Exception {
    // Duplicate detection and expiry depend on the clock, and a replay does not keep the original
    // timing.
    String config = "copies: {enabled: false}";
    List<Wire> rough = RoughTraffic.frames(3).stream().filter(RouterBmv2Test::isPlainIp).toList();
    List<Wire> frames =
        IntStream.range(0, rough.size())
            .mapToObj(i -> new Wire(i * 1000L, rough.get(i).bytes()))
            .toList();
    // The include file for other programs does not open tunnels.
    Twin twin = new Twin(config + "\ntunnels: {enabled: false}");
    frames.forEach(twin::process);
    try (Bmv2 bmv2 = new Bmv2(folder, frames);
        Switch target = bmv2.connect(router, new DigestQueue())) {
      for (Measurement measurement : Twin.measurements(config)) {
        measurement.attach(target);
      }
      Await.until(
          () -> cells(target, "intake.tally").stream().mapToLong(n -> n).sum(),
          seen -> seen == frames.size());
      Thread.sleep(1000);
      System.out.println(frames.size() + " frames: " + cells(target, "intake.tally"));
      for (String register : List.of("intake.tally", "guard.tally")) {
        assertThat(cells(target, register)).as(register).isEqualTo(cells(twin.target(), register));
      }
      for (String control : List.of("tcp_handshake", "tcp_data", "dns", "ntp", "flow_duration")) {
        // The requests, those evicted, and the samples.
        assertThat(cells(target, control + ".tally").subList(0, 3))
            .as(control)
            .isEqualTo(cells(twin.target(), control + ".tally").subList(0, 3))
            .last()
            .isNotEqualTo(0L);
      }
      for (String register : List.of("quic.tally", "reordering.tally")) {
        assertThat(cells(target, register).get(0))
            .as(register)
            .isPositive()
            .isEqualTo(cells(twin.target(), register).get(0));
      }
    }
  }

  private void measure(Namespace device, Host client, Host server, Path config) throws Exception {
    Controller first = controller(device);
    first.install(router.p4Info(), router.deviceConfig());
    for (Host host : List.of(client, server)) {
      int port = host == client ? 1 : 2;
      first.write(route("INSERT", "10.0." + port + ".0/24", port, host.mac()));
      first.write(route("INSERT", "fd00:" + port + "::/64", port, host.mac()));
    }
    Cli rules = Cli.run("rules", "--config", config);
    assertThat(rules.err()).isEmpty();
    first.write(rules.out());

    Controller second;
    try (Jvm agent = observer(config)) {
      transfer(client, first);
      assertThat(first.heard()).containsExactly(Status.Code.OK);
      first.close();
      Thread.sleep(3000);
      second = controller(device);
      transfer(client, second);
      assertUndisturbed(agent);
    }
    transfer(client, second);
    try (Jvm agent = observer(config);
        second) {
      transfer(client, second);
      Thread.sleep(2500);
      assertUndisturbed(agent);
      assertThat(second.heard()).containsExactly(Status.Code.OK);
      Path local =
          Files.writeString(
              folder.resolve("host.yaml"), "local_networks: [10.0.1.0/24, 'fd00:1::/64']");
      JsonNode truth =
          Cli.run("analyze", device.finishCapture(), "--json", "--engine=switch", "--config", local)
              .json();
      assertAgree("rtt", api(agent, "rtt"), truth.get("rtt"));
      for (String pair : List.of("tcp_handshake", "tcp_data", "flow_duration")) {
        assertAgree(pair, api(agent, "delay").get(pair), truth.at("/delay/" + pair));
      }
      assertThat(truth.at("/delay/tcp_handshake/samples").asInt()).isEqualTo(40);
      System.out.println(routeWrites + " writes of routes");
    }
  }

  /** The controller adds and removes a route for as long as the transfers last. */
  private void transfer(Host client, Controller controller) throws Exception {
    FutureTask<String> transfers = new FutureTask<>(() -> client.shell(TRANSFERS));
    new Thread(transfers).start();
    while (!transfers.isDone()) {
      for (String type : List.of("INSERT", "DELETE")) {
        controller.write(route(type, "192.0.2.0/24", 2, 1));
        routeWrites++;
        Thread.sleep(50);
      }
    }
    transfers.get();
  }

  private static void assertAgree(String name, JsonNode observed, JsonNode truth) {
    double mean = observed.get("mean_seconds").asDouble();
    System.out.printf(
        "%s: %s samples with a mean of %.5f s; the capture has %s and %.5f s%n",
        name,
        observed.get("samples"),
        mean,
        truth.get("samples"),
        truth.get("mean_seconds").asDouble());
    assertThat(observed.get("samples")).as(name).isEqualTo(truth.get("samples"));
    assertThat(mean).as(name).isCloseTo(truth.get("mean_seconds").asDouble(), withinPercentage(5));
  }

  private static void assertUndisturbed(Jvm agent) throws Exception {
    JsonNode status = api(agent, "status");
    assertThat(status.at("/switch/connections").asInt()).isEqualTo(1);
    assertThat(status.at("/switch/outages").asInt()).isZero();
    assertThat(status.at("/switch/warnings")).isEmpty();
    assertThat(status.get("recent_errors")).isEmpty();
  }

  private Jvm observer(Path config) throws Exception {
    Jvm agent = Jvm.p4pulse(folder.resolve("agent.log"), Map.of(), "run", "--config", config);
    Await.until(() -> Scrape.of(agent.port()), scrape -> scrape.get("switch_up") == 1);
    return agent;
  }

  private static Controller controller(Namespace device) throws Exception {
    return new Controller(device.host(), 9559, Uint128.newBuilder().setLow(1).build(), "");
  }

  private static JsonNode api(Jvm agent, String route) throws Exception {
    return Cli.parse(Daemon.send("GET", agent.port(), "/api/v1/" + route).body());
  }

  private static String route(String type, String prefix, long port, long mac) throws Exception {
    Network network = Network.parse(prefix);
    boolean isIpv6 = prefix.contains(":");
    Match key =
        isIpv6
            ? new Match.Prefix(network.address(), network.length())
            : new Match.Prefix(
                network.address().and(BigInteger.valueOf(0xffffffffL)), network.length() - 96);
    P4InfoIndex index = new P4InfoIndex(router.p4Info());
    RuleCodec codec = new RuleCodec(index, index.table(isIpv6 ? "ipv6_routes" : "ipv4_routes"));
    Map<String, Long> hop = Map.of("port", port, "src_mac", Host.ROUTER_MAC, "dst_mac", mac);
    return "updates { type: %s entity { table_entry { %s } } }"
        .formatted(type, codec.encode(new Rule(List.of(key), "forward", hop)));
  }

  // The router has no VLANs, and the peek follows no extension header and copies whole words.
  private static boolean isPlainIp(Wire frame) {
    int length = frame.bytes().length - 14;
    if (length < 40) {
      return false;
    }
    int version = frame.u8(14) >> 4;
    return frame.u16(12) == 0x0800
        ? version == 4 && frame.u16(16) > 0 && frame.u16(16) <= length
        : frame.u16(12) == 0x86dd
            && version == 6
            && !Set.of(0, 43, 44, 51, 60).contains(frame.u8(20))
            && frame.u16(18) > 0
            && frame.u16(18) + 40 <= length;
  }

  private static List<Long> cells(Switch target, String register) throws Exception {
    Cells cells = target.readRegister(register);
    return IntStream.range(0, cells.size()).mapToObj(cells::get).toList();
  }
}
