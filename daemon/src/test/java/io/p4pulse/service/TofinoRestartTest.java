package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.capture.Frame;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.target.bfrt.TestServer;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Pipes;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import java.nio.file.Path;
import java.util.List;
import java.util.StringJoiner;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** From a driver with no program: an install, and a restart of the agent while packets pass. */
class TofinoRestartTest {
  private static final String SENDER = "role: sender, sync: {port: 2}";
  private static final String PEER = "peer: '127.0.0.1:1'";
  private static final String LINK = "finecomb: {links: [{name: x, ingress_port: %d, %s}]}";
  private static final String FLOW = "rodic: {flows: [{name: x, ingress_port: %d, %s}]}";

  @TempDir Path folder;

  private long now = PathRig.SECOND;
  private final WindowClock clock = new WindowClock(() -> now);
  private int packets;

  @ParameterizedTest
  @ValueSource(ints = {2, 4})
  void rttAndTheFridgeKeepTheirRecordsAndTheTuning(int pipes) throws Exception {
    try (TofinoNode node = node(Profile.DEFAULT, pipes, Egress.NOWHERE)) {
      node.start("delay: {tcp_data: {fridges: [{entry_probability: 0.25}]}}");
      roundTrips(node, pipes, 0, 40).forEach(Runnable::run);
      node.step();
      int sampled = node.report("delay").at("/tcp_data/samples").asInt();
      List<Runnable> halves = roundTrips(node, pipes, 40, 80);
      // Each of these requests is answered only after the restart.
      halves.subList(0, 40).forEach(Runnable::run);

      restart(node, "", () -> roundTrips(node, pipes, 80, 120).forEach(Runnable::run));
      halves.subList(40, 80).forEach(Runnable::run);
      node.step();

      JsonNode fridge = node.report("delay").get("tcp_data");
      assertThat(node.report("packets").get("total").asInt()).isEqualTo(240);
      assertThat(node.report("rtt").get("samples").asInt()).isEqualTo(120);
      assertThat(fridge.at("/fridges/0/entry_probability").asDouble()).isEqualTo(0.25);
      assertThat(fridge.get("samples").asInt()).isGreaterThan(sampled).isBetween(15, 45);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 4})
  void reorderingKeepsItsCountsAndItsStretch(int pipes) throws Exception {
    String config = "reordering: {reports_per_second: 1}";
    try (TofinoNode node = node(Profile.REORDERING, pipes, Egress.NOWHERE)) {
      node.start(config);
      downloads(node, pipes, 0);
      now += PathRig.SECOND;
      node.step();
      assertThat(node.report("reordering").get("stretch").asInt()).isEqualTo(2);

      restart(node, config, () -> downloads(node, pipes, 1));

      assertThat(node.report("reordering").get("stretch").asInt()).isEqualTo(2);
      assertThat(node.report("reordering").get("out_of_order_packets").asInt())
          .isEqualTo(4 * pipes);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 4})
  void aLinkKeepsItsGenerationAndItsOpenInterval(int pipes) throws Exception {
    int port = 128 * pipes - 125;
    String near = LINK.formatted(129, SENDER);
    String far = LINK.formatted(port, "role: receiver, " + PEER);
    try (TofinoNode receiver = node(Profile.LINKS, pipes, Egress.NOWHERE);
        TofinoNode sender =
            node(Profile.LINKS, pipes, (out, frame) -> cross(frame, receiver, port))) {
      receiver.upstream = sender;
      sender.start(near);
      receiver.start(far);
      advance(9, sender, receiver);
      send(sender, 200);
      advance(8, sender, receiver);
      assertThat(receiver.report("links").at("/links/0/lost_packets").asInt()).isEqualTo(2);
      send(sender, 200);

      restart(receiver, far, () -> send(sender, 300));
      restart(sender, near, () -> send(sender, 300));
      advance(6, sender, receiver);

      JsonNode link = receiver.report("links").at("/links/0");
      assertThat(link.get("sent_packets").asInt()).as("%s", link).isEqualTo(1000);
      assertThat(link.get("lost_packets").asInt()).as("%s", link).isEqualTo(10);
      assertThat(link.get("delay_mean_seconds").asDouble()).isCloseTo(51.2e-6, within(1e-12));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 4})
  void aFlowKeepsItsRun(int pipes) throws Exception {
    int port = 128 * pipes - 125;
    String near = FLOW.formatted(129, "position: 1");
    String far = FLOW.formatted(port, "position: 2, " + PEER);
    try (TofinoNode last = node(Profile.FLOWS, pipes, Egress.NOWHERE);
        TofinoNode first = node(Profile.FLOWS, pipes, (out, frame) -> cross(frame, last, port))) {
      last.upstream = first;
      first.start(near);
      last.start(far);
      advance(8, first, last);
      send(first, 400);

      restart(last, far, () -> send(first, 300));
      restart(first, near, () -> send(first, 300));
      int clears = first.server.clears() + last.server.clears();
      advance(8, first, last);

      JsonNode flow = last.report("flows").at("/flows/0");
      assertThat(flow.get("packets").asInt()).as("%s", flow).isEqualTo(1000);
      assertThat(flow.get("lost_packets").asInt()).isEqualTo(10);
      assertThat(first.server.clears() + last.server.clears()).isEqualTo(clears);
    }
  }

  @Test
  void eachClosedIntervalIsReadOnce() throws Exception {
    StringJoiner links = new StringJoiner(", ", "finecomb: {links: [", "]}");
    for (int link = 0; link < 2; link++) {
      String form = "{name: %s, ingress_port: %d, filter: {protocol: %s}, %s}";
      String protocol = link == 0 ? "udp" : "tcp";
      links.add(form.formatted(protocol, 129, protocol, SENDER));
    }
    String near = links.toString();
    String far = near.replace(SENDER, "role: receiver, " + PEER);
    try (TofinoNode receiver = node(Profile.LINKS, 2, Egress.NOWHERE);
        TofinoNode sender = node(Profile.LINKS, 2, (out, frame) -> cross(frame, receiver, 129))) {
      receiver.upstream = sender;
      sender.start(near);
      receiver.start(far);
      advance(9, sender, receiver);
      send(sender, 20_000);
      long bySender = sender.server.bucketsRead();
      long byReceiver = receiver.server.bucketsRead();

      advance(2, sender, receiver);

      // Each link has 1,024 counts. The busy one also has its sums, and at its end a stash of 512.
      assertThat(sender.server.bucketsRead() - bySender).isEqualTo(3 * 1024);
      assertThat(receiver.server.bucketsRead() - byReceiver).isEqualTo(3 * 1024 + 512);
      advance(6, sender, receiver);
      assertThat(receiver.report("links").at("/links/0/lost_packets").asInt()).isEqualTo(200);
    }
  }

  private TofinoNode node(Profile profile, int pipes, Egress egress) throws Exception {
    return new TofinoNode(new TestServer(0, egress).withPipes(pipes), profile, folder, clock);
  }

  private static void restart(TofinoNode node, String config, Runnable meanwhile) throws Exception {
    var entries = node.server.entries();
    int clears = node.server.clears();
    node.stop();
    meanwhile.run();
    node.start(config);

    assertThat(node.server.installs()).isEqualTo(1);
    assertThat(node.server.clears()).isEqualTo(clears);
    assertThat(node.server.entries()).isEqualTo(entries);
  }

  private void advance(int halfSeconds, TofinoNode... nodes) {
    for (int step = 0; step < halfSeconds; step++) {
      now += PathRig.SECOND / 2;
      List.of(nodes).forEach(TofinoNode::step);
    }
  }

  /** All the requests, and then all the responses. */
  private static List<Runnable> roundTrips(TofinoNode node, int pipes, int from, int to) {
    Runnable[] halves = new Runnable[2 * (to - from)];
    for (int trip = from; trip < to; trip++) {
      List<Wire> wires = Script.roundTrip(trip, Script.endpoint("198.18.0.1", 1024 + trip), 0, 900);
      int port = 128 * (trip % pipes);
      halves[trip - from] = () -> node.server.process(wires.get(0), port);
      halves[trip - from + to - from] = () -> node.server.process(wires.get(1), port);
    }
    return List.of(halves);
  }

  private static void downloads(TofinoNode node, int pipes, int round) {
    for (int pipe = 0; pipe < pipes; pipe++) {
      int port = 128 * pipe;
      String address = "198.%d.%d.1".formatted(18 + round, pipe);
      // The second flow evicts the first, which is then reported.
      for (int flow = 0; flow < 2; flow++) {
        Script.download(
                1_000_000L * (flow + 1), Script.endpoint(address, 80 + flow), Script.swapped(9, 1))
            .forEach(wire -> node.server.process(wire, port));
      }
    }
  }

  private void send(TofinoNode node, int count) {
    for (int end = packets + count; packets < end; packets++) {
      node.server.process(new Wire(1024L * (packets + 1), Pipes.datagram(packets)), 129);
    }
  }

  private static void cross(Frame frame, TofinoNode to, int port) {
    byte[] bytes = frame.copyOfBytes();
    if (to.server.installs() > 0 && (PathRig.isSync(bytes) || Pipes.numberOf(bytes) % 100 != 50)) {
      to.server.process(new Wire(frame.time() + 51_200, bytes), port);
    }
  }
}
