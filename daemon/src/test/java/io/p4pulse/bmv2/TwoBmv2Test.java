package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Script;
import io.p4pulse.traffic.NoisyLink;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two switches and two agents, with a link between them that drops and delays. */
@Tag("bmv2")
class TwoBmv2Test {
  private static final int PACKETS = 3000;
  private static final long GAP_MILLIS = 10;
  private static final String CONFIG =
      """
      peers: {listen: "127.0.0.1:10465"}
      finecomb:
        window: 10m
        links: [{name: a-b, filter: {source: 10.1.0.0/16}, %s}]
      rodic:
        flows:
          - {name: ipv4, filter: {source: 10.1.0.1}, hops: [{n: 6, t: 3}], %s}
          - {name: ipv6, filter: {source: "fd00::1"}, hops: [{n: 6, t: 4, gamma: 7}], %2$s}
      """;

  private final NoisyLink link = new NoisyLink(1, new NoisyLink.Model(10_000_000, 3_000_000, 0.02));
  private final Map<Integer, Integer> lostByType = new ConcurrentHashMap<>();
  private final Set<ByteBuffer> sent = new HashSet<>();
  private final List<ByteBuffer> left = new CopyOnWriteArrayList<>();

  @Test
  void lossAndFlowSizesEqualTheTruthAndTheDelayAgreesWithCaptures(@TempDir Path folder)
      throws Exception {
    ScheduledExecutorService relay = Executors.newSingleThreadScheduledExecutor();
    try (Namespace a = new Namespace(folder, 1);
        Namespace b = new Namespace(folder, 2)) {
      a.startSwitch("src net 10.1.0.0/16 and port 5001");
      b.startSwitch("src net 10.1.0.0/16 and port 5001");
      a.onOutput(2, this::cross);
      b.onOutput(2, frame -> left.add(ByteBuffer.wrap(frame)));
      relay.scheduleWithFixedDelay(
          () -> link.deliver(System.nanoTime(), (nanos, frame) -> b.send(1, frame)),
          1,
          1,
          TimeUnit.MILLISECONDS);
      String peer = "peer: '127.0.0.1:10465'";
      try (Daemon first =
              Daemon.run(
                  folder,
                  a.section() + CONFIG.formatted("role: sender, sync: {port: 2}", "position: 1"));
          Daemon last =
              Daemon.run(
                  folder,
                  b.section()
                      + CONFIG.formatted("role: receiver, " + peer, "position: 2, " + peer))) {
        last.await("links", links -> links.at("/links/0").has("lost_packets"));
        last.await("flows", flows -> flows.findValues("packets").size() == 2);
        // Until it has the link's rules, the receiver forwards a sync packet like any other.
        assertThat(left).allMatch(frame -> PathRig.isSync(frame.array()));
        left.clear();
        play(a);
        assertFlows(
            last.await(
                "flows",
                flows -> flows.findValuesAsText("state").equals(List.of("settled", "settled"))));
        JsonNode links =
            last.await("links", all -> all.at("/links/0/sent_packets").asInt() == PACKETS * 2 / 3);
        assertLink(
            links,
            Cli.run("analyze", a.finishCapture(), "--receiver", b.finishCapture(), "--json")
                .json()
                .get("link"));
        assertThat(first.api("links").at("/clock/source").asText()).isEqualTo("switch");
      }
    } finally {
      relay.shutdownNow();
    }
    assertThat(left)
        .hasSize(PACKETS - lostByType.get(0x08) - lostByType.get(0x86))
        .isSubsetOf(sent);
  }

  private void play(Namespace first) throws InterruptedException {
    for (int number = 0; number < PACKETS; number++) {
      byte[] frame =
          number % 3 == 0
              ? Script.datagram("fd00::1", "fd00::2", number).bytes()
              : PathRig.datagram(number);
      sent.add(ByteBuffer.wrap(frame));
      first.send(1, frame);
      Thread.sleep(GAP_MILLIS);
    }
  }

  private void cross(byte[] frame) {
    if (link.send(System.nanoTime(), frame).isEmpty() && !PathRig.isSync(frame)) {
      lostByType.merge(frame[12] & 0xff, 1, Integer::sum);
    }
  }

  private void assertFlows(JsonNode flows) {
    System.out.println("flows: " + flows + "\nlost on the link: " + lostByType);
    assertThat(flows.get("flows"))
        .extracting(flow -> List.of(flow.get("packets").asInt(), flow.get("lost_packets").asInt()))
        .containsExactly(
            List.of(PACKETS * 2 / 3, lostByType.get(0x08)),
            List.of(PACKETS / 3, lostByType.get(0x86)));
  }

  private void assertLink(JsonNode links, JsonNode captured) {
    System.out.println("links: " + links + "\ncaptures: " + captured);
    JsonNode measured = links.at("/links/0");
    assertThat(measured.get("lost_packets").asInt()).isEqualTo(lostByType.get(0x08));
    assertThat(measured.get("delay_mean_seconds").asDouble())
        .isCloseTo(captured.get("delay_mean_seconds").asDouble(), withinPercentage(3));
    assertThat(measured.get("delay_stddev_seconds").asDouble())
        .isCloseTo(captured.get("delay_stddev_seconds").asDouble(), withinPercentage(15));
  }
}
