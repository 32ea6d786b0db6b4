package io.p4pulse.measure.fridge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.math.Stats;
import com.google.common.primitives.Doubles;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Twin;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TuningTest {
  private static final String AUTO = Requests.config("[{slots: 1024}]");

  private long nanos;
  private final WindowClock clock = new WindowClock(() -> nanos);

  @Test
  void aLightLoadIsCountedExactlyAndLeftAlone() throws Exception {
    Twin twin = new Twin(Requests.config("[{slots: 65536}]"), clock);
    long pairs = run(new Requests(twin, 1), 2000, 10);

    assertThat(pair(twin).get("retunes").asInt()).isZero();
    assertThat(pair(twin).get("estimated_pairs").asDouble())
        .isCloseTo(pairs, withinPercentage(0.3));
    assertThat(twin.measurement("delay").sizing()).isEmpty();
  }

  @Test
  void followsTheRateAndThenHoldsStill() throws Exception {
    Twin twin = new Twin(AUTO, clock);
    Requests requests = new Requests(twin, 1);
    run(requests, 200_000, 8);
    JsonNode busy = pair(twin);
    String rate =
        busy.get("last_retune")
            .asText()
            .replaceFirst(".*because the load is (\\d+) requests.*", "$1");

    assertThat(Double.parseDouble(rate)).isCloseTo(200_000, withinPercentage(5));
    assertThat(busy.at("/fridges/0/entry_probability").asDouble()).isBetween(0.05, 0.4);
    run(requests, 140_000, 6);
    assertThat(pair(twin).get("retunes")).isEqualTo(busy.get("retunes"));
    run(requests, 10_000, 12);
    assertThat(pair(twin).at("/fridges/0/entry_probability").asDouble()).isGreaterThan(0.85);
    run(requests, 400, 14);
    assertThat(pair(twin).get("fridges").toString())
        .isEqualTo("[{\"slots\":1024,\"entry_probability\":1.0}]");
  }

  @Test
  void findsDelaysThatAreLongerThanTheInitialRecordLifetime() throws Exception {
    Twin twin = new Twin(Requests.config("[{slots: 256}]"), clock);
    Requests requests = new Requests(twin, 1);
    requests.shortestSeconds = 0.05;
    requests.range = 4;
    run(requests, 100_000, 14);
    Distribution before = requests.poll();
    double[] truth = requests.play(100_000, 4);

    assertThat(Requests.errors(requests.poll().since(before), truth))
        .containsExactly(new double[4], within(0.15));
  }

  @Test
  void findsAFarClusterOfDelaysAndItsShare() throws Exception {
    FarCluster.Result result = new FarCluster(4096, 100_000, 1, 0.0002).run(1, 10);

    assertThat(result.foundAfter()).isLessThan(6);
    assertThat(result.error()).isCloseTo(0, within(0.25));
  }

  @Test
  void aLullIsNoticedByTheClock() throws Exception {
    Twin twin = new Twin(AUTO, clock);
    Requests requests = new Requests(twin, 1);
    run(requests, 200_000, 8);
    run(requests, 10, 130);

    assertThat(pair(twin).at("/fridges/0/entry_probability").asDouble()).isEqualTo(1);
  }

  @Test
  void aNewAgentKeepsTheLayoutAndTheCounts() throws Exception {
    Twin twin = new Twin(AUTO, clock);
    run(new Requests(twin, 1), 200_000, 8);
    JsonNode before = pair(twin);
    JsonNode after = pair(twin.withNewAgent(AUTO, clock));

    assertThat(before.get("fridges")).hasSizeGreaterThan(1).isEqualTo(after.get("fridges"));
    assertThat(after.get("samples")).isEqualTo(before.get("samples"));
  }

  // Delays of up to a quarter of a poll, so that many pairs are waiting at each change. Without
  // the estimate of those, the count is 3% low.
  @Test
  @Tag("long")
  void layoutChangesDoNotBiasTheCount() throws Exception {
    double[] errors = new double[16];
    for (int seed = 0; seed < errors.length; seed++) {
      Twin twin = new Twin(Requests.config("[{slots: 2048}]"), clock);
      Requests requests = new Requests(twin, seed);
      requests.shortestSeconds = 0.06;
      requests.range = 4;
      requests.poll();
      long pairs =
          run(requests, 60_000, 4)
              + run(requests, 15_000, 5)
              + run(requests, 60_000, 4)
              + run(requests, 0, 1);
      assertThat(pair(twin).get("retunes").asInt()).isGreaterThanOrEqualTo(2);
      errors[seed] = requests.poll().count() / pairs - 1;
    }
    Stats stats = Stats.of(errors);
    double standardError = stats.sampleStandardDeviation() / Math.sqrt(errors.length);
    System.out.printf(
        "count over retunes: %+.2f%% +- %.2f%%%n", 100 * stats.mean(), 100 * standardError);

    assertThat(standardError).isLessThan(0.007);
    assertThat(stats.mean()).isCloseTo(0, within(3 * standardError));
  }

  @ParameterizedTest
  @CsvSource({"1, true", "0.003, false"})
  void aFixedProbabilityStaysAndGetsAdvice(double probability, boolean isTooSmall)
      throws Exception {
    Twin twin =
        new Twin(Requests.config("[{slots: 1024, entry_probability: " + probability + "}]"), clock);
    run(new Requests(twin, 1), 200_000, 8);

    assertThat(pair(twin).at("/fridges/0/entry_probability").asDouble()).isEqualTo(probability);
    assertThat(twin.measurement("delay").sizing())
        .singleElement()
        .satisfies(
            sizing -> {
              assertThat(sizing.isTooSmall()).isEqualTo(isTooSmall);
              assertThat(sizing.advice()).contains("auto, or try [{slots: ");
            });
  }

  @Test
  void theRttTableSaysWhenItIsTooSmallOrTooLarge() throws Exception {
    Twin small = new Twin(Requests.config("enabled: false", "slots_per_stage: 64"), clock);
    Twin large = new Twin(Requests.config("enabled: false", "slots_per_stage: 65536"), clock);
    for (Twin twin : List.of(small, large)) {
      Requests requests = new Requests(twin, 1);
      for (int second = 0; second < 3; second++) {
        requests.play(2000, 1);
        nanos += PathRig.SECOND;
        twin.report("rtt");
      }
    }
    assertThat(small.measurement("rtt").sizing()).singleElement().matches(Sizing::isTooSmall);
    assertThat(large.measurement("rtt").sizing()).isEmpty();

    nanos += Duration.ofDays(1).toNanos();
    large.report("rtt");
    assertThat(large.measurement("rtt").sizing())
        .singleElement()
        .matches(sizing -> !sizing.isTooSmall());
  }

  @Test
  void confidenceIntervalsHaveAboutTheirNominalCoverage() throws Exception {
    double[] shares = Coverage.TWO_FRIDGES.over(60);

    assertThat(Doubles.min(shares)).isGreaterThan(0.85);
    assertThat(Stats.meanOf(shares)).isBetween(0.91, 0.99);
  }

  private long run(Requests requests, double rate, int seconds) throws Exception {
    long pairs = 0;
    for (int second = 0; second < seconds; second++) {
      pairs += requests.play(rate, 1).length;
      nanos += PathRig.SECOND;
      requests.poll();
    }
    return pairs;
  }

  private static JsonNode pair(Twin twin) throws Exception {
    return twin.json("delay").get("tcp_data");
  }
}
