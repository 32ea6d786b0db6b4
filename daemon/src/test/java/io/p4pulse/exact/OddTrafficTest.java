package io.p4pulse.exact;

import static io.p4pulse.testing.Chat.RTT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Lists;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.OddTraffic;
import io.p4pulse.testing.OddTraffic.Case;
import io.p4pulse.testing.TunnelForm;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class OddTrafficTest {
  private static final String SMALL = "{rtt: {slots_per_stage: 1024, guard_slots: 64}}";

  @TempDir Path folder;

  static List<Case> forAll() {
    return OddTraffic.forAll();
  }

  static List<Case> forAHost() {
    List<Case> cases = new ArrayList<>(forAll());
    for (boolean isIpv6 : List.of(false, true)) {
      cases.addAll(realms(isIpv6));
      cases.addAll(copies(isIpv6));
      cases.addAll(losses(isIpv6));
    }
    cases.addAll(dnsOverTcp());
    return cases;
  }

  @ParameterizedTest
  @MethodSource("forAll")
  void theSwitchIsRight(Case odd) throws Exception {
    Twin twin = new Twin(SMALL);
    odd.frames().forEach(twin::process);
    for (var figure : odd.figures().entrySet()) {
      String[] path = figure.getKey().split("/", 3);
      assertThat(twin.json(path[1]).at("/" + path[2]).asDouble(-1))
          .as(odd + figure.getKey())
          .isCloseTo(figure.getValue(), within(1e-9));
    }
  }

  @ParameterizedTest
  @MethodSource("forAHost")
  void theEngineIsRight(Case odd) throws IOException {
    JsonNode result =
        Cli.analyze(Files.write(folder.resolve("a"), CaptureFiles.pcap(odd.frames())));
    odd.figures()
        .forEach(
            (path, right) ->
                assertThat(result.at(path).asDouble(-1))
                    .as(odd + path)
                    .isCloseTo(right, within(1e-9)));
  }

  @ParameterizedTest
  @CsvSource({"vlan, 0, true", "vni, 1, true", "vni, 0, false"})
  void aKeyKeepsEqualAddressesApartOnTheSwitch(String key, int realms, boolean isApart)
      throws Exception {
    Twin twin = new Twin("tunnels: {separate_by: " + key + "}");
    realms(false).get(realms).frames().forEach(twin::process);
    assertThat(
            twin.json("rtt").get("samples").asInt() == 24
                && twin.json("reordering").get("out_of_order_packets").asInt() == 0)
        .isEqualTo(isApart);
  }

  private static List<Case> realms(boolean isIpv6) {
    List<Wire> first = OddTraffic.chat(isIpv6).open().exchange(0, 10).frames;
    List<Wire> second =
        new Chat(isIpv6, 5001, 9000, 507_000).pause(7000).open().exchange(0, 10).frames;
    List<Wire> clone = Lists.transform(first, frame -> Chat.later(frame, 170_000));
    return List.of(
        inOrder("two VLANs", 24, Chat.merged(onVlan(first, 10), onVlan(second, 20))),
        inOrder(
            "two VNIs",
            24,
            Chat.merged(
                Lists.transform(first, TunnelForm.VXLAN::apply),
                Lists.transform(second, TunnelForm.VXLAN_OF_LINUX::apply))),
        inOrder(
            "two VLANs, in mid-stream",
            20,
            Chat.merged(onVlan(first.subList(3, 23), 10), onVlan(second.subList(3, 23), 20))),
        inOrder(
            "two VLANs with the same numbers",
            24,
            Chat.merged(onVlan(first, 10), onVlan(clone, 20))),
        inOrder(
            "copies on a second VLAN",
            12,
            Chat.merged(
                onVlan(first, 10),
                onVlan(Lists.transform(first, frame -> Chat.later(frame, 9000)), 20))),
        inOrder(
            "a tag in one direction",
            12,
            Lists.transform(
                first,
                frame -> frame.u16(isIpv6 ? 54 : 34) == 5001 ? frame : Chat.tagged(frame, 10))));
  }

  private static List<Case> copies(boolean isIpv6) {
    Chat whole = OddTraffic.chat(isIpv6).open();
    Chat cut = OddTraffic.chat(isIpv6).open();
    for (int burst = 0; burst < 5; burst++) {
      // The IP ids of the pieces count up from the IP id of the whole segment.
      whole.data(0, 400).pause(4 * RTT);
      Wire all = whole.frames.remove(whole.frames.size() - 1);
      cut.data(0, 100).data(0, 100).data(0, 100).data(0, 100).pause(RTT);
      whole.frames.add(
          isIpv6 ? all : all.withU16(18, cut.frames.get(cut.frames.size() - 4).u16(18)));
      cut.send(1, new Tcp(cut.next[1], cut.next[0] - 200, Tcp.ACK, 0)).ack(1).pause(3 * RTT);
    }
    List<Wire> wholes = whole.frames.subList(3, 8);
    return List.of(
        inOrder("whole, and then segmented", 12, Chat.merged(wholes, cut.frames)),
        inOrder(
            "segments, and then whole",
            12,
            Chat.merged(cut.frames, Lists.transform(wholes, frame -> Chat.later(frame, 40)))));
  }

  private static List<Case> losses(boolean isIpv6) {
    Chat fast = OddTraffic.chat(isIpv6).open().data(0, 100).data(0, 100).pause(RTT);
    fast.send(1, new Tcp(fast.next[1], 1001, Tcp.ACK, 0))
        .pause(100)
        .send(0, new Tcp(1001, fast.next[1], Tcp.ACK, 100));
    fast.pause(RTT).ack(1).pause(RTT).exchange(0, 1);

    Chat hole = OddTraffic.chat(isIpv6).open();
    hole.send(0, new Tcp(1201, hole.next[1], Tcp.ACK, 100))
        .pause(300_000)
        .exchange(0, 1)
        .data(0, 100)
        .renumber(1301, 500_001)
        .pause(RTT)
        .ack(1);

    Chat silent = OddTraffic.chat(isIpv6).open().data(0, 100).pause(45_000_000).exchange(1, 1);
    return List.of(
        new Case(
            "a fast retransmission is no copy",
            fast.frames,
            Map.of(
                "/rtt/samples",
                3.0,
                "/rtt/max_seconds",
                0.02,
                "/copies/packets",
                0.0,
                "/guard/repeated_segments",
                1.0)),
        OddTraffic.samples(
            "what fills a hole is timed, and what waited for it is not", 3, hole.frames),
        OddTraffic.samples("a missed ACK, and much later data that carry it", 3, silent.frames));
  }

  private static List<Case> dnsOverTcp() {
    Chat split = new Chat(false, 53, 1, 2).open();
    split
        .data(0, "000c")
        .data(0, message(1, false).substring(4))
        .pause(RTT)
        .data(1, message(1, true));
    Chat pipelined = new Chat(true, 53, 1, 2).open();
    pipelined.data(0, message(1, false) + message(2, false) + message(3, false)).pause(RTT);
    String replies = message(3, true) + message(1, true) + message(2, true);
    pipelined.data(1, replies.substring(0, 34)).data(1, replies.substring(34));
    return List.of(
        new Case(
            "a length in a segment of its own",
            split.frames,
            Map.of("/delay/dns/samples", 1.0, "/delay/dns/max_seconds", 0.02)),
        new Case(
            "pipelined queries",
            pipelined.frames,
            Map.of("/delay/dns/samples", 3.0, "/delay/dns/requests", 3.0)));
  }

  private static String message(int id, boolean isReply) {
    return "000c%04x%s".formatted(id, isReply ? "8180" : "0100") + "00".repeat(8);
  }

  private static List<Wire> onVlan(List<Wire> frames, int vlan) {
    return Lists.transform(frames, frame -> Chat.tagged(frame, vlan));
  }

  private static Case inOrder(String name, int samples, List<Wire> frames) {
    Map<String, Double> figures =
        new HashMap<>(OddTraffic.samples(name, samples, frames).figures());
    figures.put("/reordering/out_of_order_packets", 0.0);
    figures.put("/guard/repeated_segments", 0.0);
    return new Case(name, frames, figures);
  }
}
