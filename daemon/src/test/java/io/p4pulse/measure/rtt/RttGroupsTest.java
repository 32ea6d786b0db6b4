package io.p4pulse.measure.rtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Workload;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RttGroupsTest {
  private static final String GROUPS =
      """
      groups:
        - {name: narrow, prefixes: [198.19.0.0/16, "2001:db8:1::/48"]}
        - {name: wide, prefixes: [198.18.0.0/15], sla: {quantile: 0.9, limit: 42ms, window: 10s}}
        - {name: ipv6, prefixes: ["::/0"]}
      """;
  private static final Endpoint IN_WIDE = Script.endpoint("198.18.0.1", 443);

  private final AtomicLong seconds = new AtomicLong();
  private final WindowClock clock = new WindowClock(() -> seconds.get() * 1_000_000_000);
  private Twin twin;
  private int segments;

  @BeforeEach
  void start() throws Exception {
    twin = new Twin(GROUPS, clock);
  }

  @Test
  void everySampleGoesToTheGroupOfItsLongestPrefix() throws Exception {
    Workload workload = Workload.generate(3, 20_000);
    workload.frames().forEach(twin::process);
    Map<String, Workload> parts =
        Map.of(
            "narrow",
                from(
                    workload,
                    end -> end.low() >> 16 == 0xc613 || end.high() >> 16 == 0x20010db80001L),
            "wide", from(workload, end -> end.low() >> 16 == 0xc612),
            "ipv6", from(workload, end -> end.isIpv6() && end.high() >> 16 != 0x20010db80001L),
            "other", from(workload, end -> !end.isIpv6() && end.low() >> 24 == 10));
    JsonNode groups = twin.json("rtt").get("groups");
    assertThat(groups.findValuesAsText("name")).containsExactly("narrow", "wide", "ipv6", "other");
    groups.forEach(group -> parts.get(group.get("name").asText()).assertRtt(group));
  }

  @Test
  void fridgeDelaysSplitByTheSameGroupsAndAddUp() throws Exception {
    twin =
        new Twin(
            GROUPS
                + "delay: {tcp_handshake: &a {by_group: true, fridges: [{slots: 256,"
                + " entry_probability: 0.5}]}, tcp_data: *a, dns: *a, flow_duration: *a}");
    Workload workload = Workload.generate(3, 200_000);
    workload.frames().forEach(twin::process);
    // The client closes, so a flow's duration ends with a packet to the server.
    Workload wide =
        new Workload(
            workload.packets().stream()
                .filter(
                    each ->
                        each.source().low() >> 16 == 0xc612
                            || each.destination().low() >> 16 == 0xc612)
                .toList());
    JsonNode delay = twin.json("delay");
    assertThat(delay.get("ntp").has("groups")).isFalse();
    for (String pair : List.of("tcp_handshake", "tcp_data", "dns", "flow_duration")) {
      JsonNode groups = delay.get(pair).get("groups");
      assertThat(
              groups.findValues("estimated_pairs").stream().mapToDouble(JsonNode::asDouble).sum())
          .isCloseTo(delay.get(pair).get("estimated_pairs").asDouble(), within(1e-6));
      assertThat(groups.at("/1/estimated_pairs").asDouble())
          .isCloseTo(wide.truth(pair).getCount(), withinPercentage(6));
      assertThat(groups.at("/1/mean_seconds").asDouble())
          .isCloseTo(wide.truth(pair).getAverage(), withinPercentage(8));
    }
  }

  @Test
  void anSlaIsJudgedAtItsExactLimitOverItsWindow() throws Exception {
    assertSla("no_samples", 0);
    // Both are in the bin that ends at 42.5 ms.
    answer(IN_WIDE, 9, 42_000);
    answer(IN_WIDE, 1, 42_001);
    assertSla("met", 0);
    answer(IN_WIDE, 1, 42_001);
    assertSla("breached", 1);
    assertSla("breached", 1);
    seconds.addAndGet(10);
    assertSla("no_samples", 1);
    answer(IN_WIDE, 1, 90_000);
    assertSla("breached", 2);
    answer(IN_WIDE, 9, 1_000);
    assertSla("met", 2);
  }

  @Test
  void aNewAgentKeepsTheCountsOfTheSameGroupsOnlyAndJudgesNoOldSample() throws Exception {
    answer(IN_WIDE, 5, 90_000);
    for (String config : List.of(GROUPS, GROUPS.replace("198.19.0.0/16", "198.19.0.0/17"))) {
      Twin restarted = twin.withNewAgent(config, clock);
      JsonNode rtt = restarted.json("rtt");
      assertThat(rtt.get("samples").asInt()).isEqualTo(5);
      assertThat(rtt.at("/groups/1/samples").asInt()).isEqualTo(config.equals(GROUPS) ? 5 : 0);
      assertThat(rtt.at("/groups/1/sla/state").asText()).isEqualTo("no_samples");
    }
  }

  @Test
  void slowSamplesAreTalliedByRemotePrefixWorstFirst() throws Exception {
    twin = new Twin("prefixes: {top: 1}", clock);
    answer(Script.endpoint("203.0.113.1", 443), 1, 900_000);
    answer(Script.endpoint("192.0.2.1", 443), 2, 200_000);
    answer(Script.endpoint("192.0.2.2", 443), 1, 500_000);
    answer(Script.endpoint("192.0.2.2", 443), 9, 100_000);
    answer(Script.endpoint("198.51.100.1", 443), 1, 150_000);
    assertThat(twin.json("rtt").at("/prefixes/0").toString().replace('"', '\''))
        .isEqualTo(
            "{'prefix':'192.0.2.0/24','slow_samples':3,'mean_seconds':0.3,'max_seconds':0.5}");
    assertThat(twin.json("rtt").get("prefixes").findValuesAsText("prefix"))
        .containsExactly("192.0.2.0/24", "203.0.113.0/24", "198.51.100.0/24");
    assertThat(
            metrics("p4pulse_rtt_prefix_slow_samples")
                .map(each -> each.labels() + " " + each.value()))
        .containsExactly("{prefix=192.0.2.0/24} 3.0", "{prefix=other} 2.0");
  }

  @Test
  void aPacketWithTwoDigestsToSendLosesNeither() throws Exception {
    Script.download(0, Script.endpoint("198.18.0.2", 443), Script.swapped(20, 2))
        .forEach(twin::process);
    twin.process(Script.tcp(0, Script.CLIENT, IN_WIDE, new Tcp(0, 1, Tcp.ACK, 10)));
    twin.process(Script.tcp(300_000, IN_WIDE, Script.CLIENT, new Tcp(1, 10, Tcp.ACK, 10)));
    twin.process(Script.tcp(300_001, IN_WIDE, Script.CLIENT, new Tcp(11, 10, Tcp.ACK, 10)));
    assertThat(twin.json("rtt").at("/slow/reports_received").asInt()).isEqualTo(1);
    assertThat(twin.json("reordering").get("deferred_reports").asInt()).isEqualTo(1);
    assertThat(twin.json("reordering").get("reports_received").asInt()).isEqualTo(1);
  }

  private void answer(Endpoint server, int times, long rttMicros) {
    for (int i = 0; i < times; i++, segments++) {
      Script.roundTrip(segments * 1_000_000L, server, segments, rttMicros).forEach(twin::process);
    }
  }

  private void assertSla(String state, int breaches) throws Exception {
    seconds.incrementAndGet();
    JsonNode sla = twin.json("rtt").at("/groups/1/sla");
    assertThat(sla.get("state").asText()).isEqualTo(state);
    assertThat(metrics("p4pulse_rtt_sla_breaches").map(Metric::value))
        .containsExactly((double) breaches);
    assertThat(metrics("p4pulse_rtt_sla_breached").map(Metric::value).toList())
        .isEqualTo(
            Map.of("met", List.of(0.0), "breached", List.of(1.0)).getOrDefault(state, List.of()));
  }

  private Stream<Metric> metrics(String name) throws Exception {
    return twin.report("rtt").metrics().stream().filter(metric -> metric.name().equals(name));
  }

  private static Workload from(Workload all, Predicate<Endpoint> isSource) {
    return new Workload(
        all.packets().stream().filter(each -> isSource.test(each.source())).toList());
  }
}
