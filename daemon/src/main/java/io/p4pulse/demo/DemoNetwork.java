package io.p4pulse.demo;

import io.p4pulse.capture.Frame;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.traffic.FrameWriter;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.NoisyLink;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/**
 * Three switches in a row, named west, core and east. Two flows cross them, over a link that
 * delays, drops and reorders packets.
 */
final class DemoNetwork implements AutoCloseable {
  private static final NoisyLink.Model NOISE = new NoisyLink.Model(400_000, 100_000, 0.002);
  private static final long PACKET_NANOS = 100_000;
  private static final long TEND_NANOS = 25_000_000;
  // The flows pause at the end of every ten seconds, so that the counts reach the true values.
  private static final long CYCLE_NANOS = 10_000_000_000L;
  private static final long BUSY_NANOS = 7_000_000_000L;
  private static final int MAX_STARTUP_ROUNDS = 6000;
  private static final long STARTUP_ROUND_MILLIS = 5;
  private static final List<String> FLOWS = List.of("video", "video", "video", "backup");

  private final List<DemoSwitch> switches = new ArrayList<>();
  private final NoisyLink link;
  private final PathTruth truth = new PathTruth();
  // This is volatile because the agents' requests and sync packets arrive on other threads.
  private volatile long now;
  private final WindowClock clock = new WindowClock(() -> now);
  private long start;
  private long nextTend;
  private long packets;

  DemoNetwork(long seed) {
    link = new NoisyLink(seed, NOISE);
  }

  /** Builds the west and core switches, and returns the config for the east switch. */
  Config buildWestAndCore() throws CommandFailure, ConfigException, IOException {
    addPlain("west", (port, frame) -> leaveWest(frame));
    addPlain("core", (port, frame) -> east().device().process(frame, 1));
    return DemoSwitch.config("demo.yaml", switches);
  }

  DemoSwitch buildEast(Config config, List<Measurement> localMeasurements) throws CommandFailure {
    switches.add(new DemoSwitch("east", config, localMeasurements, clock, Egress.NOWHERE));
    return east();
  }

  /** Advances the clock faster than real time until the agents have connected to each other. */
  void start() throws CommandFailure, InterruptedException {
    poll();
    for (int round = 0; !isMeasuring(); round++) {
      if (round == MAX_STARTUP_ROUNDS) {
        throw new CommandFailure("the demo's agents could not connect to each other");
      }
      Thread.sleep(STARTUP_ROUND_MILLIS);
      moveTo(now + TEND_NANOS);
    }
    start = now;
  }

  /** Runs the network until the given time after its start. */
  void advance(long nanos) {
    for (; packets * PACKET_NANOS < nanos; packets++) {
      moveTo(start + packets * PACKET_NANOS);
      if (packets * PACKET_NANOS % CYCLE_NANOS < BUSY_NANOS) {
        Endpoint from = new Endpoint(0, 0xac100001L + (flow().equals("video") ? 0 : 1), 5001);
        Endpoint to = new Endpoint(0, 0xac110001L, 5001);
        var content = new GeneratedPacket.Datagram(packets);
        switches
            .get(0)
            .receive(
                now, FrameWriter.ethernet(new GeneratedPacket(now, from, to, content, List.of())));
      }
    }
  }

  void poll() throws CommandFailure, InterruptedException {
    for (DemoSwitch each : switches) {
      each.poll();
    }
  }

  PathTruth truth() {
    return truth;
  }

  @Override
  public void close() {
    switches.forEach(DemoSwitch::close);
  }

  private void addPlain(String name, Egress egress)
      throws CommandFailure, ConfigException, IOException {
    Config config = DemoSwitch.config("demo-" + name + ".yaml", switches);
    List<Measurement> localMeasurements =
        List.of(new PacketCount(false, config.device().portPairs()));
    switches.add(new DemoSwitch(name, config, localMeasurements, clock, egress));
  }

  // Sync packets have no timestamp, and are left out of the true values.
  private void leaveWest(Frame frame) {
    OptionalLong delay = link.send(now, frame.copyOfBytes());
    if (frame.time() != 0) {
      truth.add(flow(), delay);
    }
  }

  private void moveTo(long nanos) {
    now = nanos;
    link.deliver(nanos, switches.get(1)::receive);
    if (nanos >= nextTend) {
      nextTend = nanos + TEND_NANOS;
      switches.forEach(each -> each.agent().tend());
    }
  }

  private boolean isMeasuring() {
    return east().spanning().stream()
        .map(Measurement::report)
        .flatMap(report -> report.document().list(report.name()).stream())
        .allMatch(row -> row.fields().containsKey("lost_packets"));
  }

  private String flow() {
    return FLOWS.get((int) (packets % FLOWS.size()));
  }

  private DemoSwitch east() {
    return switches.get(2);
  }
}
