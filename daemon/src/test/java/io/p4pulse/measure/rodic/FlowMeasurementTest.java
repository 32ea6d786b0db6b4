package io.p4pulse.measure.rodic;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.target.SwitchException;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Flows over switches whose agents read their chunks at different moments. */
class FlowMeasurementTest {
  private static final String TWO = "[{n: 8, t: 3}]";
  private static final String THREE = "[{n: 8, t: 3}, {n: 6, t: 2}]";

  private final SplittableRandom random = new SplittableRandom(5);
  private PathRig rig;
  private long sent;
  private long lost;

  @ParameterizedTest
  @ValueSource(strings = {TWO, THREE, "[{n: 8, t: 4, gamma: 6}, {n: 7, t: 3}, {n: 5, t: 2}]"})
  void theCountFollowsTheFlowFromBelowAndEndsExact(String hops) throws Exception {
    start(hops, "");
    JsonNode before = rig.last().flow();
    for (int step = 0; step < 60; step++) {
      rig.node(random.nextInt(2)).isStalled = random.nextInt(3) == 0;
      flow(700);
      JsonNode now = rig.last().flow();
      assertThat(now.get("packets").asLong()).isBetween(before.get("packets").asLong(), sent);
      assertThat(now.get("lost_packets").asLong())
          .isBetween(before.get("lost_packets").asLong(), lost);
      before = now;
    }
    assertThat(before.get("state").asText()).isEqualTo("counting");
    assertThat(before.get("packets").asLong()).isGreaterThan(sent / 2);
    assertThat(before.get("lost_packets").asLong()).as("in real time").isPositive();
    assertThat(before.at("/last_lossy_group/lost_packets").asLong()).isPositive();
    rig.node(0).isStalled = false;
    rig.node(1).isStalled = false;
    assertExact();
  }

  @ParameterizedTest
  @ValueSource(strings = {TWO, THREE})
  void packetsLeaveUnchangedAndHaveValidChecksumsOnEveryHop(String hops) throws Exception {
    start(hops, ", dscp: 46");
    List<byte[]> left = new ArrayList<>();
    Set<Integer> marks = new HashSet<>();
    rig.exit = left::add;
    rig.fate =
        (hop, frame) -> {
          if (frame[12] == 8) {
            assertThat(checksum(frame)).isZero();
            marks.add(frame[15] >> 2 & 0x3f);
          }
          return new long[] {0};
        };
    List<byte[]> entered = new ArrayList<>();
    for (int number = 0; number < 3000; number++) {
      int trafficClass = (number % 10 == 0 ? 8 : 46) << 2 | number % 4;
      entered.add(
          number % 3 == 0
              ? Script.datagram("fd00::1", "fd00::2", number)
                  .withU16(14, 0x6005 | trafficClass << 4)
                  .bytes()
              : ipv4(trafficClass, random.nextInt(1 << 16)));
      rig.send(entered.get(number));
      rig.advance(1000);
    }
    assertThat(left).containsExactlyElementsOf(entered);
    assertThat(marks).containsOnly(8, 3, 7, 11, 15, 19, 23, 27, 31);
    sent = 2700;
    assertThat(assertExact().get("other_dscp_packets").asInt()).isEqualTo(300);
  }

  @Test
  void nothingIsMarkedBeforeTheLastSwitchIsReady() throws Exception {
    rig = new PathRig(config(1, TWO, ""), "");
    List<byte[]> left = new ArrayList<>();
    rig.exit = left::add;
    rig.advance(2 * PathRig.SECOND);
    rig.send(PathRig.datagram(1));
    rig.advance(1);
    assertThat(left).containsExactly(PathRig.datagram(1));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void aRestartOfAnAgentLosesNothing(int node) throws Exception {
    start(THREE, "");
    flow(5000);
    rig.node(node).restartAgent();
    flow(5000);
    assertThat(assertExact().get("restarts").asInt()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void aRestartOfASwitchLeavesAGapAndThenCountsExactlyAgain(int node) throws Exception {
    start(THREE, "");
    flow(8000);
    rig.node(node).restartSwitch();
    for (int step = 0; step < 30; step++) {
      flow(1000);
      assertThat(rig.last().flow().get("packets").asLong()).isLessThanOrEqualTo(sent);
      assertThat(rig.last().flow().get("lost_packets").asLong()).isLessThanOrEqualTo(lost);
    }
    rig.advance(5 * PathRig.SECOND);
    JsonNode flow = rig.last().flow();
    assertThat(flow.get("restarts").asInt()).isOne();
    assertThat(rig.last().status().at("/flows/faults/0/last_problem").asText())
        .contains("restarted");
    sent = flow.get("packets").asLong();
    lost = flow.get("lost_packets").asLong();
    assertThat(sent).isGreaterThan(8000);
    flow(3000);
    assertExact();
  }

  @Test
  void anUnreachablePeerIsExplainedAndCostsNothing() throws Exception {
    start(THREE, "");
    rig.node(0).isReachable = false;
    flow(9000);
    assertThat(rig.last().flow().get("problem").asText()).contains("no answer from node:0");
    rig.node(0).isReachable = true;
    assertExact();
  }

  @Test
  void aStaleChunkIsNeverCalledSettled() throws Exception {
    start(TWO, "");
    rig.node(0).isStalled = true;
    flow(100);
    for (int step = 0; step < 50; step++) {
      rig.advance(100 * PathRig.MILLI);
      assertThat(rig.last().flow().get("state").asText()).isNotEqualTo("settled");
    }
    assertThat(rig.last().flow().get("problem").asText()).contains("is not being read");
  }

  @Test
  void unequalParametersStopTheMarksAndGiveNoFigure() throws Exception {
    start(TWO, "");
    rig.last().restartAgent(config(2, "[{n: 8, t: 2}]", ""));
    rig.advance(PathRig.SECOND);
    assertThat(rig.last().flow().get("problem").asText()).contains("differ in hops");
    assertThat(rig.last().flow().has("packets")).isFalse();
    assertThat(rig.node(0).flow().get("state").asText()).isEqualTo("waiting");
    assertThat(rig.node(0).status().at("/flows/refused_requests/unequal_parameters").asInt())
        .isPositive();
  }

  @Test
  void aPacketThatLooksMarkedEndsTheRunInsteadOfInflatingTheCount() throws Exception {
    start(TWO, "");
    for (int type = 1; type < 40; type++) {
      rig.send(ipv4((type % 8 * 4 + 3) << 2, type));
    }
    rig.advance(5 * PathRig.SECOND);
    assertThat(rig.last().flow().get("last_problem").asText()).contains("xxxx11");
    lost = 0;
    flow(1000);
    assertExact();
  }

  @Test
  void aProvenUndercountIsReportedAsAProblem() throws Exception {
    start(TWO, "");
    flow(1000);
    rig.fate = (hop, frame) -> new long[] {0, 0};
    flow(1000);
    rig.advance(5 * PathRig.SECOND);
    assertThat(rig.last().flow().get("problem").asText()).contains("more packets arrived");
  }

  @Test
  void flowsPastTheCapShareOneSeries() throws Exception {
    String flows =
        IntStream.rangeClosed(1, 3)
            .mapToObj(i -> "{name: f" + i + ", filter: {source: 10.1.0." + i + "}, @}")
            .collect(Collectors.joining(", ", "rodic: {series: 1, flows: [", "]}"));
    rig =
        new PathRig(
            flows.replace("@", "position: 1"), flows.replace("@", "position: 2, peer: 'node:0'"));
    rig.advance(PathRig.SECOND);
    for (int number = 0; number < 900; number++) {
      rig.send(Script.datagram("10.1.0." + (1 + number % 3), "10.2.0.1", number).bytes());
    }
    rig.advance(PathRig.SECOND);
    assertThat(rig.last().flows().report().metrics())
        .filteredOn(metric -> metric.name().equals("p4pulse_flow_packets"))
        .extracting(metric -> metric.labels().get("flow") + " " + metric.value())
        .containsExactly("f1 300.0", "other 600.0");
  }

  private void start(String hops, String more) throws Exception {
    int switches = hops.split("\\{").length;
    rig =
        new PathRig(
            IntStream.rangeClosed(1, switches)
                .mapToObj(at -> config(at, hops, more))
                .toArray(String[]::new));
    rig.fate =
        (hop, frame) -> {
          boolean isLost = random.nextInt(100) == 0;
          lost += isLost ? 1 : 0;
          return isLost ? PathRig.LOST : new long[] {random.nextLong(5 * PathRig.MILLI)};
        };
    rig.advance(3 * PathRig.SECOND);
  }

  private static String config(int position, String hops, String more) {
    String peer = position == 1 ? "" : ", peer: 'node:" + (position - 2) + "'";
    return "rodic: {flows: [{name: f, position: "
        + position
        + ", hops: "
        + hops
        + peer
        + more
        + "}]}";
  }

  /** At 10,000 a second. */
  private void flow(int packets) throws SwitchException {
    for (int i = 0; i < packets; i++) {
      rig.send(PathRig.datagram(sent++));
      rig.advance(100_000);
    }
  }

  private JsonNode assertExact() throws SwitchException {
    rig.advance(5 * PathRig.SECOND);
    JsonNode flow = rig.last().flow();
    assertThat(flow.get("state").asText()).isEqualTo("settled");
    assertThat(flow.has("problem")).isFalse();
    assertThat(flow.get("packets").asLong()).isEqualTo(sent);
    assertThat(flow.get("lost_packets").asLong()).isEqualTo(lost);
    return flow;
  }

  private static byte[] ipv4(int trafficClass, int id) {
    Wire frame = new Wire(0, PathRig.datagram(id)).withU8(15, trafficClass).withU16(18, id);
    return frame.withU16(24, checksum(frame.bytes())).bytes();
  }

  private static int checksum(byte[] frame) {
    int sum = IntStream.range(7, 17).map(word -> ByteBuffer.wrap(frame).getChar(2 * word)).sum();
    return (0xffff - sum % 0xffff) % 0xffff;
  }
}
