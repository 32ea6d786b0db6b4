package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Tools;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Reloads add, change and remove links and flows between two daemons with connected switches. */
class PathReloadTest {
  private static final String FLOW =
      "\nrodic: {flows: [{name: f, filter: {source: 10.7.0.1}, %s}]}";
  private static final String LINKS =
      "\nfinecomb: {interval: 200ms, buckets: 64, stash: 64, links: [%s]}";
  private static final String LINK = "{name: %s, filter: {source: 10.7.0.%d}, %s}";

  @TempDir Path folder;
  private ServiceRig west;
  private ServiceRig east;
  private int port;
  private long packets;

  @Test
  void linksAndFlowsStartChangeAndStopWithoutARestart() throws Exception {
    port = Tools.freePort();
    try (ServiceRig downstream = new ServiceRig(Files.createDirectory(folder.resolve("east")));
        ServiceRig upstream =
            new ServiceRig(
                Files.createDirectory(folder.resolve("west")),
                false,
                "peers: {listen: " + port + "}\n",
                (out, frame) -> downstream.device.process(frame, 1))) {
      west = upstream;
      east = downstream;

      reload(List.of("a"));
      send(100);
      Scrape first = awaitCounts(100);
      reload(List.of("b", "a"));
      send(50);

      assertThat(awaitCounts(150).fallenSince(first)).isEmpty();
      assertThat(east.scrape().get("link_up{link=\"b\"}")).isEqualTo(1);
      assertThat(east.scrape().get("switch_connections_total")).isEqualTo(1);
      assertThat(west.reload(west.text("", 1)).statusCode()).isEqualTo(200);
      assertThat(west.api("links").get("links")).isEmpty();
      try (ServerSocket freed = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        assertThat(west.reload(westText(List.of("a"))).body())
            .contains("cannot listen on 127.0.0.1:" + freed.getLocalPort());
      }
    }
  }

  private void reload(List<String> names) throws Exception {
    String peer = "peer: " + port;
    assertThat(west.reload(westText(names)).body()).contains("reloaded");
    assertThat(
            east.reload(
                    east.text(
                        links(names, "role: receiver, " + peer)
                            + FLOW.formatted("position: 2, " + peer),
                        1))
                .body())
        .contains("reloaded");
    Await.until(
        this::stepBoth,
        scrape ->
            scrape.get("flow_up{flow=\"f\"}") == 1
                && names.stream()
                    .allMatch(
                        name ->
                            scrape.get("link_up{link=\"" + name + "\"}") == 1
                                && scrape.get("link_sent_packets_total{link=\"" + name + "\"}")
                                    >= 0));
  }

  private String westText(List<String> names) {
    return west.text(
            links(names, "role: sender, sync: {port: 2}") + FLOW.formatted("position: 1"), 1)
        .replace("kind: p4runtime", "kind: p4runtime, port_pairs: [1, 2]");
  }

  private static String links(List<String> names, String role) {
    return LINKS.formatted(
        names.stream()
            .map(name -> LINK.formatted(name, name.equals("a") ? 1 : 2, role))
            .collect(Collectors.joining(", ")));
  }

  private void send(int count) {
    Frame frame = new Frame();
    for (int i = 0; i < count; i++) {
      byte[] bytes = Script.datagram("10.7.0.1", "10.8.0.1", packets++).bytes();
      frame.set(LinkType.ETHERNET, 1000 * packets, bytes, 0, bytes.length, bytes.length);
      west.device.process(frame, 1);
    }
  }

  private Scrape awaitCounts(int count) throws Exception {
    return Await.until(
        this::stepBoth,
        scrape ->
            scrape.get("flow_packets_total{flow=\"f\"}") == count
                && scrape.get("link_sent_packets_total{link=\"a\"}") == count);
  }

  private Scrape stepBoth() throws Exception {
    west.step();
    return east.settle();
  }
}
