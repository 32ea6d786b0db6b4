package io.p4pulse.service;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.net.HostAndPort;
import io.p4pulse.assembly.Connectors;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Controller;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Relay;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;

/** A daemon whose agent the test steps, and a software switch behind a relay. */
final class ServiceRig implements AutoCloseable {
  static final String USUAL = "rtt: {stages: 2, slots_per_stage: 4096, slow_threshold: 50ms}";

  static final Duration LOOK = Duration.ofMillis(10);
  private static final String TOKEN = "a-token-of-some-length";
  private static final String[] BEARER = {"Authorization", "Bearer " + TOKEN};
  private static final String BASE =
      """
      state_directory: '%s'
      switch: {kind: p4runtime, address: '127.0.0.1:%d'}
      local_networks: [10.0.0.0/8]
      quic: {enabled: false}
      copies: {enabled: false}
      reordering: {enabled: false}
      """;
  private static final String ONLY_DNS =
      "delay: {tcp_handshake: &no {enabled: false}, tcp_data: *no, ntp: *no, flow_duration: *no,"
          + " dns: {fridges: [{slots: 4096, entry_probability: %s}]}}\n";

  final Path folder;
  final Path config;
  final Relay relay = new Relay();
  volatile SoftSwitch device;
  volatile Service service;
  final Saboteur saboteur = new Saboteur();
  private final String tokenLine;
  private final String fixed;
  private final Egress egress;
  private SwitchServer server;
  private int trips;

  ServiceRig(Path folder) throws Exception {
    this(folder, false);
  }

  ServiceRig(Path folder, boolean hasToken) throws Exception {
    this(folder, hasToken, "", Egress.NOWHERE);
  }

  /** The fixed lines are in every config of this rig. */
  ServiceRig(Path folder, boolean hasToken, String fixed, Egress egress) throws Exception {
    this.fixed = fixed;
    this.egress = egress;
    tokenLine =
        hasToken
            ? "\nhttp: {token_file: '%s'}\n"
                .formatted(Files.writeString(folder.resolve("token"), TOKEN))
            : "";
    this.folder = folder;
    config = folder.resolve("p4pulse.yaml");
    restartSwitch();
    Files.writeString(config, text(USUAL, 1));
    startAgent();
    settle();
  }

  String text(String more, double entryProbability) {
    return BASE.formatted(folder, relay.port())
        + ONLY_DNS.formatted(entryProbability)
        + fixed
        + more
        + tokenLine;
  }

  int switchPort() {
    return server.port();
  }

  void startAgent() throws Exception {
    ConfigSource start = ConfigSource.read(config, false, Map.of());
    service =
        new Service(
            start,
            HostAndPort.fromParts("127.0.0.1", 0),
            WindowClock.real(),
            (measurements, tls) -> Connectors.remote(start.file().config(), tls),
            () -> Document.EMPTY,
            saboteur.hooks(LOOK));
  }

  /** Stops the agent, and leaves its files as SIGKILL would. */
  void killAgent() throws Exception {
    Path state = folder.resolve("state.json");
    awaitSaved();
    byte[] left = Files.readAllBytes(state);
    service.close();
    Files.write(state, left);
  }

  void awaitSaved() throws Exception {
    Await.until(() -> api("status").at("/state/writing").asBoolean(), isWriting -> !isWriting);
  }

  void restartSwitch() throws IOException {
    if (server != null) {
      server.close();
    }
    device = new SoftSwitch(0, egress);
    server = SwitchServer.listen(device, new InetSocketAddress("127.0.0.1", 0));
    relay.farPort = server.port();
  }

  /** Makes another controller install the program, with the given number of RTT slots. */
  void useProgramWithSlots(int slots) throws Exception {
    try (Controller controller = new Controller(switchPort(), 9)) {
      Program program = Program.bundled().resized(Map.of("rtt.times", slots));
      controller.install(program.p4Info(), program.deviceConfig());
    }
    Await.until(this::step, isUp -> !isUp);
    settle();
  }

  boolean step() {
    service.agent().step();
    return service.agent().snapshot().outage() == null;
  }

  /** Steps until the switch is up. */
  Scrape settle() throws Exception {
    Await.until(this::step, isUp -> isUp);
    return scrape();
  }

  Scrape scrape() throws Exception {
    return Scrape.of(service.port(), BEARER);
  }

  JsonNode api(String route) throws Exception {
    return Cli.parse(Daemon.send("GET", service.port(), "/api/v1/" + route, BEARER).body());
  }

  HttpResponse<String> reload(String text) throws Exception {
    Path draft = Files.writeString(folder.resolve("draft"), text);
    Files.move(draft, config, StandardCopyOption.ATOMIC_MOVE);
    FutureTask<HttpResponse<String>> reply =
        new FutureTask<>(() -> Daemon.send("POST", service.port(), "/-/reload", BEARER));
    new Thread(reply).start();
    while (!reply.isDone()) {
      step();
      Thread.sleep(1);
    }
    return reply.get();
  }

  /** Stops the daemon, and gives the reports of one kind that it has written. */
  List<JsonNode> reports(String kind) throws Exception {
    service.close();
    Path file = folder.resolve("reports.jsonl");
    return (Files.exists(file) ? Files.readAllLines(file) : List.<String>of())
        .stream()
            .map(Cli::parse)
            .filter(report -> report.get("kind").asText().equals(kind))
            .toList();
  }

  /** Sends round trips, each of which is two packets and gives one sample. */
  synchronized void roundTrips(int count, long rttMicros) {
    for (int i = 0; i < count; i++) {
      trips++;
      Script.roundTrip(1000L * trips, Script.endpoint("198.18.0.1", 443), trips, rttMicros)
          .forEach(this::process);
    }
  }

  void process(Wire wire) {
    Frame frame = new Frame();
    frame.set(LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.length(), wire.length());
    device.process(frame);
  }

  @Override
  public void close() throws IOException {
    service.close();
    relay.close();
    server.close();
  }
}
