package io.p4pulse.measure.reorder;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.reflect.Reflection;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.target.Switch;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.Downloads;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReorderingMeasurementTest {
  private static final Endpoint FIRST = Script.endpoint("192.0.2.1", 443);
  private static final Endpoint SECOND = Script.endpoint("192.0.2.200", 443);
  private static final Endpoint THIRD = Script.endpoint("198.51.100.7", 443);

  private final AtomicLong seconds = new AtomicLong();
  private Twin twin;

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "a fresh record stays,      0 1 2,   1000000, 1",
    "it stays up to C packets,  0 1 2 3, 1000000, 1",
    "it gives way past C,       0 1 2 3 4, 1000000, 2",
    "it gives way past T,       0 1,     1000001, 2",
    "it stays below R,          1 0,     0, 1",
    "it gives way at R,         2 1 0,   0, 2"
  })
  void aBucketPassesToAnotherFlow(String name, String numbers, long pauseMicros, int records)
      throws Exception {
    start("reordering: {stale_after: 1s, max_packets: 3, report_at: 2}");
    int[] order = Stream.of(numbers.split(" ")).mapToInt(Integer::parseInt).toArray();
    play(0, FIRST, order);
    play(10_000L * (order.length - 1) + pauseMicros, SECOND, 0);
    assertThat(scan().get("records").asInt()).isEqualTo(records);
  }

  @Test
  void onlySuspiciousRecordsAreReportedUnlessEveryEvictionIs() throws Exception {
    for (String mode : List.of("suspicious", "every_eviction")) {
      start("reordering: {report: " + mode + "}");
      play(0, FIRST, Script.swapped(21, 1));
      play(1_000_000, SECOND, Script.swapped(101, 0));
      play(3_000_000, FIRST, 21);
      assertThat(prefixes())
          .containsExactly("192.0.2.0/24 " + (mode.startsWith("s") ? 20 : 120) + " 1");
    }
  }

  @ParameterizedTest
  @CsvSource({"17, 0.5, 1", "16, 0.5, 0", "200, 0.5, 1", "201, 0.5, 0", "201, 0, 1", "101, 1, 0"})
  void aPrefixNeedsAlphaPacketsAndAShareAboveCTimesEpsilon(int packets, double factor, int named)
      throws Exception {
    start("reordering: {report: suspicious, threshold_factor: " + factor + "}");
    play(0, FIRST, Script.swapped(packets, 1));
    assertThat(prefixes()).hasSize(named);
  }

  @Test
  void prefixLengthsAndSendersFollowTheConfig() throws Exception {
    String[][] cases = {
      {"", "192.0.2.0/24 19 4", "2001:db8:1::/48 19 3", "10.0.0.0/24 19 2"},
      {"local_networks: [10.0.0.0/8]", "192.0.2.0/24 19 4", "2001:db8:1::/48 19 3"},
      {
        "{local_networks: [10.0.0.0/8], reordering: {senders: all},"
            + " prefixes: {ipv4_length: 13, ipv6_length: 127}}",
        "192.0.0.0/13 19 4",
        "2001:db8:1:2:3:4:5:6/127 19 3",
        "10.0.0.0/13 19 2"
      }
    };
    for (String[] each : cases) {
      start(each[0]);
      play(0, Script.endpoint("10.0.0.9", 80), Script.swapped(20, 2));
      play(0, Script.endpoint("2001:db8:1:2:3:4:5:7", 80), Script.swapped(20, 3));
      play(0, FIRST, Script.swapped(20, 4));
      assertThat(prefixes()).containsExactly(Arrays.copyOfRange(each, 1, each.length));
    }
  }

  @Test
  void noPacketIsCountedTwiceHoweverScansAndDigestsInterleave() throws Exception {
    for (int seed = 0; seed < 5; seed++) {
      start(
          "{prefixes: {window: 1d}, reordering: {buckets: 16, report: every_eviction, min_packets:"
              + " 1, threshold: 0, heavy_hitters: {enabled: true, slots_per_stage: 4}}}");
      Random random = new Random(seed);
      Downloads downloads = new Downloads(seed, new Downloads.Model(9, 1, 2_000, 0.03, 0.03));
      for (int i = 0; i < 20_000; i++) {
        twin.process(Wire.of(downloads.next()));
        if (random.nextInt(200) == 0) {
          // The digests wait meanwhile, for up to three scans.
          seconds.incrementAndGet();
          twin.measurement("reordering").poll(twin.target());
          if (seconds.get() % 3 == 0) {
            twin.deliverDigests();
          }
        }
      }
      JsonNode result = scan();
      assertThat(result.get("reports_lost").asInt()).isZero();
      assertThat(sum(result, "packets")).isEqualTo(result.get("compared_packets").asLong());
      assertThat(sum(result, "out_of_order"))
          .isPositive()
          .isEqualTo(result.get("out_of_order_packets").asLong());
    }
  }

  @Test
  void aRecordEvictedDuringAScanIsNotMistakenForItsSuccessor() throws Exception {
    start("reordering: {buckets: 1}");
    play(0, FIRST, Script.swapped(21, 2));
    Switch racing =
        Reflection.newProxy(
            Switch.class,
            (proxy, method, arguments) -> {
              if (arguments != null && arguments[0].equals("reordering.senders")) {
                play(1_000_000, THIRD, 0);
              }
              return method.invoke(twin.target(), arguments);
            });
    seconds.incrementAndGet();
    twin.measurement("reordering").poll(racing);
    assertThat(prefixes()).containsExactly("192.0.2.0/24 20 2");
  }

  @Test
  void aPrefixLeavesWithTheWindowThoughItsFlowGoesOn() throws Exception {
    start("prefixes: {window: 10s}");
    play(0, FIRST, Script.swapped(20, 4));
    for (int second = 1; second <= 12; second++) {
      assertThat(prefixes()).as("second %d", second).hasSize(second < 12 ? 1 : 0);
      play(second * 1_000_000L, FIRST, 19 + second);
    }
  }

  @Test
  void oldInOrderPacketsDoNotHideNewReordering() throws Exception {
    start("prefixes: {window: 10s}");
    play(0, FIRST, Script.swapped(5_000, 0));
    scan();
    seconds.addAndGet(20);
    play(60_000_000, FIRST, 5_000);
    scan();
    play(61_000_000, FIRST, Arrays.stream(Script.swapped(20, 2)).map(i -> i + 5_001).toArray());
    assertThat(prefixes()).containsExactly("192.0.2.0/24 21 2");
  }

  @Test
  void lostReportsAreCountedEvenIfNoneFollows() throws Exception {
    start("reordering: {buckets: 1}");
    for (int port = 1; port <= 6; port++) {
      play(0, Script.endpoint("192.0.2.1", port), 1, 0);
      if (port == 3 || port == 6) {
        twin.pipeline().drainDigests();
      } else if (port == 4) {
        twin.deliverDigests();
      }
    }
    assertThat(scan().get("reports_lost").asInt()).isEqualTo(2);
    seconds.addAndGet(10);
    assertThat(scan().get("reports_lost").asInt()).isEqualTo(4);
    assertThat(twin.report("reordering").metrics())
        .anyMatch(
            metric ->
                metric.name().equals("p4pulse_reordering_reports_lost") && metric.value() == 4);
  }

  @Test
  void heavyFlowsAreListedAndAnEndedOneIsEvicted() throws Exception {
    start("reordering: {heavy_hitters: {enabled: true, stages: 1, slots_per_stage: 1}}");
    play(0, Script.endpoint("2001:db8:1:2:3:4:5:6", 443), Script.swapped(3_000, 7));
    play(31_000_000, THIRD, 0);
    assertThat(scan().get("heavy_flows").toString().replace('"', '\''))
        .isEqualTo(
            "[{'sender':'2001:db8:1:2:3:4:5:6','sender_port':443,'receiver':'fd00::1',"
                + "'receiver_port':40000,'packets':2999,'out_of_order':7,'estimated_packets':3000}]");
    // 7 in 3,000 is below the threshold.
    assertThat(prefixes()).isEmpty();
    play(91_000_000, THIRD, 1);
    assertThat(scan().at("/heavy_flows/0/sender").asText()).isEqualTo("198.51.100.7");
  }

  private void start(String config) throws Exception {
    seconds.set(0);
    twin = new Twin(config, new WindowClock(() -> seconds.get() * 1_000_000_000));
  }

  private void play(long micros, Endpoint server, int... numbers) {
    Script.download(micros, server, numbers).forEach(twin::process);
  }

  private JsonNode scan() throws Exception {
    seconds.incrementAndGet();
    return twin.json("reordering");
  }

  private List<String> prefixes() throws Exception {
    List<String> rows = new ArrayList<>();
    for (JsonNode row : scan().get("prefixes")) {
      rows.add(
          row.get("prefix").asText() + " " + row.get("packets") + " " + row.get("out_of_order"));
    }
    return rows;
  }

  private static long sum(JsonNode result, String field) {
    return result.get("prefixes").findValues(field).stream().mapToLong(JsonNode::asLong).sum();
  }
}
