package io.p4pulse.measure.finecomb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Sizing;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.PathRig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** The banks are small, so that a slow link is enough to overload them. */
class SamplingTest {
  private static final String SIZES = "interval: 100ms, window: 1s, buckets: 64, stash: 64";
  private static final int PACKETS_PER_INTERVAL = 4000;

  private final SplittableRandom random = new SplittableRandom(1);
  private PathRig rig;
  private double loss;
  private long jitterNanos;
  private long number;

  @Test
  void bothEndsSampleLessUnderLossAndMoreWhenItEnds() throws Exception {
    start(SIZES);
    loss = 0.2;
    play(40);
    double thinned = probability(1);

    // With 800 losses per interval and 64 buckets, about one packet in 18 should be sampled.
    assertThat(thinned).isBetween(1 / 32.0, 1 / 8.0).isEqualTo(probability(0));
    assertThat(rig.last().link().get("delay_samples").asInt()).isGreaterThan(400);
    assertThat(rig.last().link().get("delay_mean_seconds").asDouble()).isEqualTo(1e-5);
    assertThat(report(1).get("last_retune").asText()).contains("of the buckets are useful");

    for (int node = 0; node < 2; node++) {
      rig.node(node).restartAgent();
      play(8);
      assertThat(List.of(probability(0), probability(1))).containsOnly(thinned);
      assertThat(report(node).get("retunes").asInt()).isZero();
    }

    loss = 0;
    play(60);
    assertThat(List.of(probability(0), probability(1))).containsOnly(1.0);
    assertThat(rig.last().link().has("problem")).isFalse();
  }

  @Test
  void reorderingLowersTheSamplingUntilTheStashIsLargeEnough() throws Exception {
    start(SIZES);
    jitterNanos = 5_000_000;
    play(60);
    int overflows = rig.last().link().get("stash_overflows").asInt();
    play(20);

    assertThat(probability(1)).isLessThanOrEqualTo(0.125).isEqualTo(probability(0));
    assertThat(rig.last().link().get("stash_overflows").asInt())
        .isPositive()
        .isLessThanOrEqualTo(overflows + 2);
    assertThat(rig.last().link().get("delay_mean_seconds").asDouble())
        .isCloseTo(0.00251, withinPercentage(10));
    assertThat(rig.last().links().sizing())
        .extracting(Sizing::key)
        .containsExactly("finecomb.stash");
  }

  @Test
  void aFixedProbabilityStaysAndGetsAdvice() throws Exception {
    start(SIZES + ", sampling_probability: 1");
    loss = 0.2;
    play(12);

    assertThat(probability(1)).isEqualTo(1);
    assertThat(rig.last().links().sizing())
        .singleElement()
        .matches(sizing -> sizing.advice().contains("set it to auto, or to 0."));
  }

  @Test
  void anEndOnAutoRefusesOneThatIsFixed() throws Exception {
    rig = new PathRig(LinkRun.sender(SIZES + ", sampling_probability: 1"), LinkRun.receiver(SIZES));
    play(8);

    assertThat(rig.last().link().get("problem").asText())
        .contains("differ in sampling", "'auto' downstream");
  }

  @Test
  void theHighestLevelSpreadsAndExpiresWhenNoLinkNeedsIt() {
    SamplingLevel sender = new SamplingLevel(Duration.ofSeconds(1));
    List<SamplingLevel> receivers =
        List.of(new SamplingLevel(Duration.ofSeconds(1)), new SamplingLevel(Duration.ofSeconds(1)));
    for (int need : List.of(5, 0)) {
      List<Integer> levels = new ArrayList<>();
      for (int round = 0; round < 8; round++) {
        levels.clear();
        for (int link = 0; link < 2; link++) {
          Senders.Demand asked =
              receivers.get(link).settle(OptionalInt.of(link == 0 ? need : 2), 0).orElseThrow();
          sender.onDemand("link" + link, asked, 0);
          receivers
              .get(link)
              .onDemand("own", sender.settle(OptionalInt.empty(), 0).orElseThrow(), 0);
          levels.add(asked.level());
        }
      }
      assertThat(levels).containsOnly(Math.max(need, 2));
    }
  }

  private void start(String settings) throws Exception {
    rig = new PathRig(LinkRun.sender(settings), LinkRun.receiver(settings));
    rig.fate =
        (hop, frame) ->
            PathRig.isSync(frame)
                ? new long[] {10_000}
                : random.nextDouble() < loss
                    ? PathRig.LOST
                    : new long[] {10_000 + random.nextLong(jitterNanos + 1)};
  }

  private void play(int intervals) throws Exception {
    for (int i = 0; i < intervals * PACKETS_PER_INTERVAL; i++) {
      rig.send(PathRig.datagram(number++));
      rig.advance(100 * PathRig.MILLI / PACKETS_PER_INTERVAL);
    }
  }

  private JsonNode report(int node) {
    return Cli.parse(Json.format(rig.node(node).links().report().document()));
  }

  private double probability(int node) {
    return report(node).at("/banks/0/sampling_probability").asDouble();
  }
}
