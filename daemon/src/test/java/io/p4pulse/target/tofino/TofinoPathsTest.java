package io.p4pulse.target.tofino;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.math.StatsAccumulator;
import io.p4pulse.testing.HeaderForm;
import io.p4pulse.testing.PathNode;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Pipes;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.Blend;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.QuicTraffic;
import io.p4pulse.traffic.Traffic;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Compares links and flows on the TNA twin with the true values, and with the v1model twin. */
class TofinoPathsTest {
  private static final String LINK =
      "finecomb: {interval: 100ms, window: 1m, %s links: [{name: l, ingress_port: %d, %s}]}";
  private static final int PACKETS = 20_000;

  @ParameterizedTest
  @CsvSource({
    "1, 0, true, true",
    "0.3, 0, true, true",
    "1, 1099000000000, true, true",
    "0.3, 0, true, false",
    "1, 1099000000000, true, false",
    "0.3, 1099000000000, false, true"
  })
  void aLinkHasItsTrueLossAndDelay(double sampling, long skew, boolean fromTofino, boolean toTofino)
      throws Exception {
    String sizes = "sampling_probability: " + sampling + ",";
    PathRig rig =
        new PathRig(
            link(fromTofino, sizes + (fromTofino ? "" : "hash: tofino,"), true),
            link(toTofino, sizes + (toTofino ? "" : "hash: tofino,"), false));
    // A clock offset makes the 32-bit tick counter wrap during the run.
    rig.node(0).skewNanos = skew - (skew == 0 ? 0 : 2 * PathRig.SECOND);
    rig.node(1).skewNanos = rig.node(0).skewNanos;
    SplittableRandom random = new SplittableRandom(1);
    StatsAccumulator truth = new StatsAccumulator();
    rig.fate =
        (hop, frame) -> {
          if (PathRig.isSync(frame)) {
            return new long[] {200_000};
          }
          if (random.nextDouble() < 0.005) {
            return PathRig.LOST;
          }
          long delay = 100_000 + random.nextLong(400_000);
          truth.add(delay / 1e9);
          return new long[] {delay};
        };

    rig.advance(PathRig.SECOND / 2);
    for (int packet = 0; packet < PACKETS; packet++) {
      rig.send(Pipes.datagram(packet));
      rig.advance(100_000);
    }
    rig.advance(PathRig.SECOND);

    JsonNode link = rig.last().link();
    assertThat(link.get("lost_packets").asLong()).isPositive().isEqualTo(PACKETS - truth.count());
    assertThat(link.get("delay_samples").asDouble())
        .isCloseTo(sampling * PACKETS, withinPercentage(5));
    assertThat(link.get("delay_mean_seconds").asDouble())
        .isCloseTo(truth.mean(), withinPercentage(1));
    assertThat(link.get("delay_stddev_seconds").asDouble())
        .isCloseTo(truth.populationStandardDeviation(), withinPercentage(5));
    assertThat(link.get("skipped_intervals")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aMixedLinkKnowsEveryKindOfPacketAtBothEnds(boolean fromTofino) throws Exception {
    PathRig rig =
        new PathRig(
            link(fromTofino, "hash: tofino,", true), link(!fromTofino, "hash: tofino,", false));
    rig.fate = (hop, frame) -> new long[] {50_000};
    PacketSource traffic = new Blend(new Traffic(1, 500), new QuicTraffic(1, 3));
    rig.advance(PathRig.SECOND / 2);
    for (int packet = 0; packet < 6000; packet++) {
      HeaderForm form = HeaderForm.values()[packet % HeaderForm.SHORT_SNAP.ordinal()];
      Wire frame = form.apply(Wire.of(traffic.next()));
      rig.send(
          (packet % 50 == 0 ? Script.datagram("10.0.0.1", "10.0.0.2", packet).withU8(23, 1) : frame)
              .bytes());
      rig.advance(100_000);
    }
    rig.advance(PathRig.SECOND);

    JsonNode link = rig.last().link();
    assertThat(link.get("lost_packets").asLong(-1)).isZero();
    assertThat(link.get("sent_packets").asLong())
        .isGreaterThan(3500)
        .isEqualTo(link.get("delay_samples").asLong());
    assertThat(link.get("delay_mean_seconds").asDouble()).isCloseTo(50e-6, withinPercentage(1));
  }

  @Test
  void repeatedSyncPacketsAreCounted() throws Exception {
    PathRig rig = new PathRig(link(true, "", true), link(true, "", false));
    rig.fate = (hop, frame) -> new long[] {1000, 2000};

    rig.advance(PathRig.SECOND - 50 * PathRig.MILLI);

    assertThat(rig.last().link().get("repeated_syncs").asInt()).isEqualTo(10);
    assertThat(rig.last().link().get("late_syncs").asInt()).isZero();
  }

  @Test
  void aLinkBetweenTwoArchitecturesGivesAReasonAndNoFigure() throws Exception {
    PathRig rig = new PathRig(link(false, "", true), link(true, "", false));

    rig.advance(PathRig.SECOND);

    assertThat(rig.last().link().get("problem").asText())
        .contains(
            "differ in architecture: 'v1model' upstream, and 'tna' downstream; set finecomb.hash to"
                + " tofino");
    assertThat(rig.last().link().has("lost_packets")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{n: 8, t: 3}",
        "{n: 5, t: 3, gamma: 6}",
        "{n: 3, t: 1}",
        "{n: 16, t: 4, gamma: 15}",
        "{n: 6, t: 2, gamma: 1}; {n: 5, t: 3}",
        "{n: 4, t: 2}; {n: 6, t: 4}; {n: 7, t: 2}"
      })
  void everyMixOfArchitecturesCountsAFlowAlikeEvenPastItsBounds(String hops) throws Exception {
    int switches = hops.split(";").length + 1;
    for (int spread : new int[] {0, 300}) {
      JsonNode reference = countFlow(hops, switches, 0, spread);
      if (spread == 0) {
        assertThat(reference.get("packets").asInt()).isEqualTo(5000);
      }
      for (int onTofino : new int[] {0b1111, 0b0101, 0b1010}) {
        JsonNode flow = countFlow(hops, switches, onTofino, spread);
        assertThat(flow.get("packets")).isEqualTo(reference.get("packets"));
        assertThat(flow.get("state")).isEqualTo(reference.get("state"));
      }
    }
  }

  private static JsonNode countFlow(String hops, int switches, int onTofino, int spread)
      throws Exception {
    String[] configs = new String[switches];
    for (int at = 0; at < switches; at++) {
      boolean isTofino = (onTofino >> at & 1) == 1;
      configs[at] =
          (isTofino ? "tofino: {profile: flows}\n" : "")
              + "rodic: {flows: [{name: f, position: %d, ingress_port: %d, hops: [%s]%s}]}"
                  .formatted(
                      at + 1,
                      isTofino ? PathNode.TOFINO_PORT : 1,
                      hops.replace(';', ','),
                      at == 0 ? "" : ", peer: 'node:" + (at - 1) + "'");
    }
    PathRig rig = new PathRig(configs);
    SplittableRandom random = new SplittableRandom(2);
    rig.fate =
        (hop, frame) ->
            random.nextInt(200) == 0
                ? PathRig.LOST
                : new long[] {1000L * random.nextInt(spread + 1)};
    rig.exit = frame -> assertThat(frame).isEqualTo(Pipes.datagram(Pipes.numberOf(frame)));

    rig.advance(3 * PathRig.SECOND);
    for (int packet = 0; packet < 5000; packet++) {
      rig.send(Pipes.datagram(packet));
      rig.advance(1000);
    }
    rig.advance(3 * PathRig.SECOND);
    return rig.last().flow();
  }

  private static String link(boolean isTofino, String sizes, boolean isSender) {
    return (isTofino ? "tofino: {profile: links}\n" : "")
        + LINK.formatted(
            sizes,
            isTofino ? PathNode.TOFINO_PORT : 1,
            isSender ? "role: sender, sync: {port: 2}" : "role: receiver, peer: 'node:0'");
  }
}
