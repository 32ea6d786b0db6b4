package io.p4pulse.measure.finecomb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.PathRig;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LinkAccuracyTest {
  private static final String SETTINGS = "interval: 100ms, window: 1m";

  @Test
  void aMillionPacketsASecondGiveTheMeanTheDeviationAndTheExactLoss() throws Exception {
    LinkRun run = new LinkRun(1, "interval: 100ms, window: 1m, buckets: 1024");
    run.gapNanos = 1000;
    run.queueNanos = 10_000;
    run.loss = 1e-3;
    run.flow(1000);
    System.out.printf("%s%ntruth: %s, %d lost%n", run.rest(), run.delays.snapshot(), run.lost);
    run.assertDelay(0.2, 5);
    run.assertExactLoss();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void recoveryMakesEveryPacketASampleAndTheMeanExact(int seed) throws Exception {
    LinkRun run = new LinkRun(seed, SETTINGS);
    run.flow(500);
    assertThat(run.rest().get("samples").asLong()).isEqualTo(run.sent);
    run.assertDelay(1e-7, 12);
    run.assertExactLoss();

    LinkRun bare = new LinkRun(seed, SETTINGS + ", stash: 0");
    bare.flow(500);
    assertThat(bare.rest().get("samples").asLong()).isLessThan(bare.sent);
  }

  @ParameterizedTest
  @CsvSource({
    "'sampling_probability: 1', 0",
    "'sampling_probability: 1', 0.05",
    "'sampling_probability: 0.1', 0",
    "'sampling_probability: 0.1', 0.05",
    "'stash: 16', 0",
    "'plan: {packets: 2000}', 0.01"
  })
  void whileTrafficRunsTheLossNeverDecreasesOrExceedsTheTrueLoss(String sizes, double loss)
      throws Exception {
    LinkRun run = new LinkRun(7, SETTINGS + ", " + sizes);
    run.loss = loss;
    run.queueNanos = 500_000;
    long counted = 0;
    for (int interval = 0; interval < 20; interval++) {
      run.flow(100);
      assertThat(run.link().get("lost_packets").asLong()).isBetween(counted, run.lost);
      counted = run.link().get("lost_packets").asLong();
    }
    assertThat(counted).isGreaterThanOrEqualTo(run.lost / 4);
    run.rest();
    run.assertExactLoss();
  }

  @Test
  void withoutReorderingOneLostPacketShowsAtAnySamplingProbability() throws Exception {
    LinkRun run = new LinkRun(1, SETTINGS + ", sampling_probability: 0.001");
    run.queueNanos = 0;
    run.rest();
    run.flow(2500);
    run.loss = 1;
    run.rig.send(PathRig.datagram(-1));
    run.loss = 0;
    run.flow(600);
    assertThat(run.link().get("lost_packets").asInt()).isOne();
  }

  @Test
  void confidenceIntervalsContainTheTrueValueNineTimesInTen() throws Exception {
    int means = 0;
    int deviations = 0;
    for (int seed = 0; seed < 30; seed++) {
      LinkRun run = new LinkRun(seed, SETTINGS + ", buckets: 64, sampling_probability: 0.25");
      run.loss = 0.02;
      run.flow(300);
      JsonNode link = run.rest();
      means += holds(link, "mean", run.delays.mean());
      deviations += holds(link, "stddev", run.delays.populationStandardDeviation());
      assertThat(link.get("delay_mean_high_seconds").asDouble() * 1e9)
          .isLessThan(1.5 * run.delays.mean());
    }
    assertThat(List.of(means, deviations)).allMatch(held -> held >= 27);
  }

  @Test
  void aDelayThatChangesIsWeighedByPacketsAndLeavesTheWindow() throws Exception {
    LinkRun run = new LinkRun(1, "interval: 100ms, window: 2s, buckets: 128");
    run.queueNanos = 1000;
    run.flow(500);
    run.queueNanos = 300_000;
    run.loss = 0.05;
    run.flow(500);
    run.rest();
    run.assertDelay(6, 15);

    run.rig.advance(2 * PathRig.SECOND);
    assertThat(run.link().has("delay_mean_seconds")).isFalse();
    assertThat(run.rig.last().links().report().metrics())
        .noneMatch(metric -> metric.name().contains("delay"));
  }

  @Test
  void endsWithOtherTicksAndClocksAgreeThroughTheirOffsets() throws Exception {
    LinkRun run =
        new LinkRun(
            1,
            LinkRun.sender(SETTINGS + ", clock: {offset: 300d, uncertainty: 2us}"),
            LinkRun.receiver(SETTINGS + ", clock: {offset: -1s}"));
    run.rig.last().skewNanos = Duration.ofDays(300).plusSeconds(1).toNanos();
    run.rig.last().restartSwitch(1000);
    run.rest();
    run.flow(300);
    assertThat(run.rest().get("clock_uncertainty_seconds").asDouble()).isEqualTo(3.001e-6);
    run.assertDelay(0.3, 15);
  }

  @Test
  void fourBanksServeBothEndsOfTheRangeOfLoss() throws Exception {
    for (double loss : new double[] {1e-4, 1e-2}) {
      PaperWorkload.Result result =
          new PaperWorkload(500_000, loss, 4e-3, true).run("plan: {packets: 500000}", 1, 2);
      assertThat(result.meanError()).isLessThan(0.03);
      assertThat(result.lossError()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void lossAndReorderingTogetherMisleadLdaButNotFineComb(boolean isLate) throws Exception {
    PaperWorkload workload = new PaperWorkload(500_000, 1e-3, 4e-3, isLate);
    PaperWorkload.Result comb = workload.run(workload.fineComb(), 1, 2);
    assertThat(comb.meanError()).isLessThan(0.012);
    assertThat(comb.deviationError()).isLessThan(0.09);
    assertThat(comb.lossError()).isZero();
    PaperWorkload.Result lda = workload.run(workload.lda(), 1, 2);
    // A negative mean is not reported.
    assertThat(lda).matches(result -> isLate ? result.withoutDelay() > 0 : result.meanError() > 1);
    assertThat(lda.lossError()).isGreaterThan(0.1);
  }

  @Test
  void underHeavyReorderingTheBestPlanHasMoreSamplesAndPublishesNoDoubtfulLoss() throws Exception {
    PaperWorkload workload = new PaperWorkload(400_000, 1e-2, 4e-2, true);

    PaperWorkload.Result best = workload.run(workload.fineComb(), 1, 2);
    PaperWorkload.Result paper =
        workload.run(workload.fineComb().replace("}", ", method: paper}"), 1, 2);

    assertThat(best.samples()).isGreaterThan(1.5 * paper.samples());
    assertThat(best.lossError()).isZero();
    assertThat(best.published()).isZero();
  }

  @Test
  void anIntervalsOwnLossIsPublishedWhereItIsSure() throws Exception {
    PaperWorkload workload = new PaperWorkload(100_000, 1e-2, 4e-4, false);

    PaperWorkload.Result result = workload.run(workload.fineComb(), 1, 4);

    assertThat(result.published()).isEqualTo(4);
    assertThat(result.intervalLossError()).isLessThan(0.1);
  }

  @Test
  void ldaIsRightWithoutReordering() throws Exception {
    PaperWorkload workload = new PaperWorkload(200_000, 1e-3, 0, true);
    PaperWorkload.Result lda = workload.run(workload.lda(), 1, 2);
    assertThat(lda.meanError()).isLessThan(0.01);
    assertThat(lda.lossError()).isZero();
  }

  @ParameterizedTest
  @CsvSource({"1e-4, 0.3048, 610", "1e-2, 0.0185, 38"})
  void thePlanIsEquationEight(double loss, double probability, int stash) {
    var plan = new FineCombSettings.Plan(5_000_000, 1000, loss, 4e-4);
    Bank bank = Planner.banks(5_000_000, plan, FineCombSettings.Mode.FINECOMB).get(0);
    assertThat(bank.probability()).isCloseTo(probability, within(1e-4));
    assertThat(4 * bank.substash()).isBetween(stash, stash + 3).isEqualTo(1000 - bank.buckets());
  }

  private static int holds(JsonNode link, String figure, double nanos) {
    return link.get("delay_" + figure + "_low_seconds").asDouble() <= nanos / 1e9
            && nanos / 1e9 <= link.get("delay_" + figure + "_high_seconds").asDouble()
        ? 1
        : 0;
  }
}
