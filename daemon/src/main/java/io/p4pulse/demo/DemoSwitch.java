package io.p4pulse.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.assembly.Catalogue;
import io.p4pulse.assembly.Connectors;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.service.Listener;
import io.p4pulse.service.Peering;
import io.p4pulse.service.Release;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/**
 * One software switch of the demo, with its agent. The agent reaches its switch and the other
 * agents over the loopback interface.
 */
final class DemoSwitch implements AutoCloseable {
  private static final HostAndPort ANY_PORT = HostAndPort.fromParts("127.0.0.1", 0);

  private final String name;
  private final SoftSwitch device;
  private final Peering peering;
  private final List<Measurement> spanning;
  private final SwitchServer server;
  private final Agent agent;
  private final Frame frame = new Frame();

  DemoSwitch(
      String name,
      Config config,
      List<Measurement> localMeasurements,
      WindowClock clock,
      Egress egress)
      throws CommandFailure {
    this.name = name;
    device = new SoftSwitch(0, egress);
    peering = new Peering(null, null);
    spanning = Catalogue.spanning(config, peering.wiring(clock));
    peering.answerFrom(spanning);
    peering.listen(config, ANY_PORT);
    server = Listener.on(ANY_PORT, "--listen", at -> SwitchServer.listen(device, at));
    List<Measurement> measurements =
        Stream.concat(localMeasurements.stream(), spanning.stream()).toList();
    agent =
        new Agent(
            Connectors.own(server, measurements),
            measurements,
            Duration.ofSeconds(1),
            Connectors.identity(SwitchSettings.Kind.SOFTWARE),
            () -> Document.EMPTY.with("version", Release.version()));
  }

  /** Reads a config from the jar, and fills in the addresses of the given peers. */
  static Config config(String file, List<DemoSwitch> peers) throws ConfigException, IOException {
    String text =
        Resources.toString(Resources.getResource(DemoSwitch.class, "/p4pulse/" + file), UTF_8);
    for (DemoSwitch peer : peers) {
      text = text.replace(peer.name + ".invalid:0", "127.0.0.1:" + peer.peering.port());
    }
    return ConfigFile.parse(file, text.getBytes(UTF_8)).config();
  }

  SoftSwitch device() {
    return device;
  }

  Agent agent() {
    return agent;
  }

  /** Returns the measurements that span several switches: the links and the flows. */
  List<Measurement> spanning() {
    return spanning;
  }

  /** Processes a frame that arrives from the west, on port 1. */
  void receive(long nanos, byte[] bytes) {
    frame.set(LinkType.ETHERNET, nanos, bytes, 0, bytes.length, bytes.length);
    device.process(frame, 1);
  }

  void poll() throws CommandFailure, InterruptedException {
    agent.step();
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    if (agent.snapshot().outage() != null) {
      throw new CommandFailure("the demo's switch failed: " + agent.snapshot().outage());
    }
  }

  @Override
  public void close() {
    agent.close();
    peering.close();
    server.close();
  }
}
