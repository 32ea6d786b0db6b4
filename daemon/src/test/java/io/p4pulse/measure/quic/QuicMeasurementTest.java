package io.p4pulse.measure.quic;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.QuicFlow;
import io.p4pulse.traffic.QuicFlow.End;
import io.p4pulse.traffic.QuicFlow.Spin;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Simulated ends on a path of 20 ms. An end turns the bit with its next packet, a gap later. */
class QuicMeasurementTest {
  private static final long RTT = 20_000;
  private static final int ROUND_TRIPS = 100;
  private static final int FLOWS = Integer.getInteger("p4pulse.flows", 10);
  private static final Endpoint SERVER = Script.endpoint("203.0.113.1", 443);

  // The client's gap, the server's gap and the jitter: bulk, a download, and request and reply.
  private static final double[][] PACES = {
    {500, 500, 0.9}, {3_000, 300, 0.5}, {5_000, 5_000, 0}, {20_000, 20_000, 0}
  };

  private final Random random = new Random(1);
  private Twin twin;

  @BeforeEach
  void start() throws Exception {
    twin = new Twin("");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void aSpinningFlowGivesItsRoundTrip(int pace) throws Exception {
    flow(0, Spin.ON, Spin.ON, PACES[pace]).forEach(this::process);
    JsonNode quic = twin.json("quic");
    System.out.printf(
        "%s: %s samples, %s edges unproven, mean %s%n",
        Arrays.toString(PACES[pace]),
        quic.get("samples"),
        quic.get("unproven_edges"),
        quic.get("mean_seconds"));
    double slack = PACES[pace][2] * (PACES[pace][0] + PACES[pace][1]) * 3;
    assertThat(quic.get("samples").asInt()).isBetween(ROUND_TRIPS * 14 / 10, ROUND_TRIPS * 2);
    assertThat(quic.get("min_seconds").asDouble() * 1e6).isGreaterThanOrEqualTo(RTT - 1e-6);
    assertThat(quic.get("max_seconds").asDouble() * 1e6).isLessThanOrEqualTo(RTT + slack + 1e-6);
    assertThat(twin.json("rtt").get("samples").asInt()).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "ON, OFF",
    "OFF, ON",
    "OFF, OFF",
    "ON, RANDOM",
    "RANDOM, ON",
    "RANDOM, RANDOM",
    "OFF, RANDOM"
  })
  void aFlowWithAnEndThatDoesNotSpinGivesNoSample(Spin client, Spin server) throws Exception {
    for (int flow = 0; flow < FLOWS * PACES.length; flow++) {
      flow(flow, client, server, PACES[flow % PACES.length]).forEach(this::process);
    }
    assertThat(twin.json("quic").get("packets").asInt()).isGreaterThan(10_000);
    assertThat(twin.json("quic").get("packets_without_slot").asInt()).isZero();
    assertThat(twin.json("quic").get("samples").asInt()).isZero();
    assertThat(twin.json("quic").has("mean_seconds")).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"ON, 85, 100", "RANDOM, 0, 0"})
  void oneDirectionIsEnough(Spin server, int least, int most) throws Exception {
    flow(0, Spin.ON, server, PACES[0]).stream()
        .filter(packet -> packet.source().equals(SERVER))
        .forEach(this::process);
    assertThat(twin.json("quic").get("samples").asInt()).isBetween(least, most);
  }

  @Test
  void latePacketsAndPausesGiveNoFalseSample() throws Exception {
    List<Wire> frames = new ArrayList<>();
    for (GeneratedPacket packet : flow(0, Spin.ON, Spin.ON, PACES[0])) {
      long late = random.nextInt(50) == 0 ? 2_000_000 : 0;
      long pause = packet.time() > 1_000_000_000 ? 3_000_000_000L : 0;
      frames.add(new Wire(packet.time() + late + pause, Wire.of(packet).bytes()));
    }
    frames.sort(Comparator.comparingLong(Wire::nanos));
    frames.forEach(twin::process);
    JsonNode quic = twin.json("quic");
    assertThat(quic.get("irregular_edges").asInt()).isGreaterThan(10);
    assertThat(quic.get("samples").asInt()).isGreaterThan(ROUND_TRIPS);
    assertThat(quic.get("min_seconds").asDouble()).isGreaterThan(0.018);
    assertThat(quic.get("max_seconds").asDouble()).isLessThan(0.024);
  }

  @ParameterizedTest
  @CsvSource({
    "'', '', false",
    "'', c000000001, true",
    "'', c012345678, false",
    "'quic: {ports: [4433]}', '', true"
  })
  void anotherPortNeedsAHandshakeOrTheConfig(String config, String longHeader, boolean isTimed)
      throws Exception {
    twin = new Twin(config);
    List<GeneratedPacket> packets =
        new QuicFlow(
                new End(Script.CLIENT, Spin.ON, 500),
                new End(Script.endpoint("203.0.113.1", 4433), Spin.ON, 500),
                RTT,
                0.5)
            .play(random, 0, 10 * RTT);
    twin.process(Wire.of(packets.remove(0)).spliced(42, longHeader.length() / 2, longHeader));
    packets.forEach(this::process);
    assertThat(twin.json("quic").get("samples").asInt() > 0).isEqualTo(isTimed);
  }

  private List<GeneratedPacket> flow(int number, Spin client, Spin server, double[] pace) {
    return new QuicFlow(
            new End(Script.endpoint("10.0.0.1", 1024 + number), client, (long) pace[0]),
            new End(SERVER, server, (long) pace[1]),
            RTT,
            pace[2])
        .play(random, number * 10_000_000L, ROUND_TRIPS * RTT);
  }

  private void process(GeneratedPacket packet) {
    twin.process(Wire.of(packet));
  }
}
