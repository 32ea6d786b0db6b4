package io.p4pulse.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.agent.Agent;
import io.p4pulse.agent.StateFile;
import io.p4pulse.assembly.Tofino;
import io.p4pulse.cli.Measurements;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.target.bfrt.TestServer;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Cli;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A BfRt test server and its agent, which a test steps by hand, on a clock of its own. */
final class TofinoNode implements AutoCloseable {
  private interface Answer<T> {
    T get() throws PeerException;
  }

  final TestServer server;

  /** The node whose agent answers for every peer. */
  TofinoNode upstream = this;

  private final Profile profile;
  private final Path folder;
  private final Path compiled;
  private final WindowClock clock;
  private Agent agent;
  private LinkMeasurement links;
  private FlowMeasurement flows;

  TofinoNode(TestServer server, Profile profile, Path parent, WindowClock clock) throws Exception {
    this.server = server;
    this.profile = profile;
    this.clock = clock;
    folder = Files.createTempDirectory(parent, "node");
    compiled = TestServer.compile(profile, folder);
  }

  /** Starts a new agent, which knows only the state file. Port 129 leads to port 2. */
  void start(String more) throws Exception {
    String yaml =
        "switch: {address: '%s', port_pairs: [[129, 2]]}\ntofino: {profile: %s, compiled: '%s'}\n%s"
            .formatted(server.address(), profile.key(), compiled, more);
    Config config = ConfigFile.parse("test", yaml.getBytes(UTF_8)).config();
    links =
        new LinkMeasurement(
            config.finecomb(),
            LinkMeasurement.TNA,
            (peer, request) -> ask(() -> upstream.links.answer(request)),
            clock);
    flows =
        new FlowMeasurement(
            config.rodic(), (peer, request) -> ask(() -> upstream.flows.answer(request)), clock);
    List<Measurement> measurements = new ArrayList<>(Measurements.of(config, clock));
    measurements.addAll(List.of(links, flows));
    agent =
        new Agent(
            Tofino.connector(config),
            measurements,
            Duration.ofSeconds(1),
            Document.EMPTY,
            () -> Document.EMPTY);
    agent.keepStateIn(new StateFile(folder, "test", agent.incidents()));
    step();
  }

  void step() {
    agent.step();
    assertThat(status().findValuesAsText("reason")).isEmpty();
  }

  void stop() {
    agent.close();
  }

  JsonNode status() {
    return Cli.parse(Json.format(agent.snapshot().status()));
  }

  JsonNode report(String name) {
    return Cli.parse(Json.format(agent.snapshot().report(name).orElseThrow().document()));
  }

  @Override
  public void close() throws InterruptedException {
    if (agent != null) {
      stop();
    }
    server.close();
  }

  private static <T> CompletableFuture<T> ask(Answer<T> answer) {
    try {
      return CompletableFuture.completedFuture(answer.get());
    } catch (PeerException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
