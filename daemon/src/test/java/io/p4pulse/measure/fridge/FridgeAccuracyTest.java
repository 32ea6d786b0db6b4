package io.p4pulse.measure.fridge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.math.Stats;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.softswitch.pipeline.Registers;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Dns;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * A million requests a second, 40% of them answered, with delays log-uniform from 1/16 to 64 ms,
 * into 1,024 slots. The truth is the sorted list of every delay.
 */
class FridgeAccuracyTest {
  private static final int SEEDS = Integer.getInteger("p4pulse.seeds", 2);
  private static final double[] QUANTILES = {0.5, 0.95, 0.99};
  private static final Endpoint SERVER = new Endpoint(0, 0xc0000235L, 53);
  private static final String TWO_FRIDGES =
      "{slots: 512, entry_probability: 0.125}, {slots: 512, entry_probability: 0.0078125}";

  enum Layout {
    ONE_FRIDGE("pooled", "{slots: 1024, entry_probability: 0.015625}"),
    TWO_POOLED("pooled", TWO_FRIDGES),
    TWO_BY_INVERSE_VARIANCE("inverse_variance", TWO_FRIDGES);

    private final String config;

    Layout(String combine, String fridges) {
      config =
          "{health: &no {enabled: false}, copies: *no, delay: {combine: %s, dns: {fridges: [%s]}}}"
              .formatted(combine, fridges);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"ONE_FRIDGE", "TWO_POOLED"})
  void countIsWithin4PercentAndQuantilesWithin15(Layout layout) throws Exception {
    double[] worst = worstErrors(layout, SEEDS);
    assertThat(worst[0]).isLessThan(0.04);
    assertThat(Arrays.stream(worst).max().orElseThrow()).isLessThan(0.15);
  }

  // This method estimates the variances from the same samples that it weights, which favors the
  // lower estimate.
  @Test
  void inverseVarianceMissesTheCountByAboutATenth() throws Exception {
    assertThat(worstErrors(Layout.TWO_BY_INVERSE_VARIANCE, SEEDS)[0]).isBetween(0.05, 0.15);
  }

  /** The relative errors of the count and of each quantile. */
  static double[] worstErrors(Layout layout, int seeds) throws Exception {
    double[] worst = new double[1 + QUANTILES.length];
    for (int seed = 1; seed <= seeds; seed++) {
      Twin twin = new Twin(layout.config);
      double[] delays = play(seed, 2_000_000, twin);
      JsonNode dns = twin.json("delay").get("dns");
      assertThat(dns.get("samples").asInt()).isLessThan(delays.length / 5);
      worst[0] = Math.max(worst[0], Math.abs(countError(dns, delays)));
      for (int i = 0; i < QUANTILES.length; i++) {
        double estimate = dns.at("/quantiles/" + QUANTILES[i]).asDouble();
        double truth = delays[(int) (QUANTILES[i] * delays.length)];
        worst[i + 1] = Math.max(worst[i + 1], Math.abs(estimate / truth - 1));
      }
    }
    return worst;
  }

  @ParameterizedTest
  @EnumSource(names = {"ONE_FRIDGE", "TWO_POOLED"})
  @Tag("long")
  void countShowsNoBias(Layout layout) throws Exception {
    double[] errors = new double[20 * SEEDS];
    for (int seed = 0; seed < errors.length; seed++) {
      Twin twin = new Twin(layout.config);
      double[] delays = play(1000 + seed, 250_000, twin);
      errors[seed] = countError(twin.json("delay").get("dns"), delays);
    }
    Stats stats = Stats.of(errors);
    double standardError = stats.sampleStandardDeviation() / Math.sqrt(errors.length);
    System.out.printf(
        "%s, mean count error of %d seeds: %+.3f%%, standard error %.3f%%%n",
        layout, errors.length, 100 * stats.mean(), 100 * standardError);
    assertThat(standardError).isLessThan(0.006);
    assertThat(stats.mean()).isCloseTo(0, within(3 * standardError));
  }

  @Test
  void inverseVarianceWeighsEachFridgeByItsSumOfSquares() throws Exception {
    Twin twin = new Twin(Layout.TWO_BY_INVERSE_VARIANCE.config);
    Registers registers = twin.pipeline().registers();
    // Ten samples of weight 8 in one fridge, and one of weight 128 in the other.
    registers.fill("dns.histogram.weights", 100, 101, 80 << 16);
    registers.fill("dns.squares", 100, 101, 10 << 8);
    registers.fill("dns.histogram.weights", Bins.COUNT + 100, Bins.COUNT + 101, 128 << 16);
    registers.fill("dns.squares", Bins.COUNT + 100, Bins.COUNT + 101, 1 << 8);
    assertThat(twin.json("delay").at("/dns/estimated_pairs").asDouble())
        .isCloseTo((80 / 640.0 + 128 / 16_384.0) / (1 / 640.0 + 1 / 16_384.0), within(1e-9));
  }

  @Test
  void exportedCountsNeverDecreaseWhenFridgesAreReweighted() throws Exception {
    Twin twin = new Twin(Layout.TWO_BY_INVERSE_VARIANCE.config);
    double[] before = new double[Bins.COUNT];
    for (int seed = 0; seed < 30; seed++) {
      play(seed, 2_000, twin);
      Distribution exported = twin.report("delay").series().get(Pair.DNS.ordinal()).distribution();
      double cumulative = 0;
      for (int bin = 0; bin < Bins.COUNT; bin++) {
        cumulative += exported.weight(bin);
        assertThat(cumulative).isGreaterThanOrEqualTo(before[bin] - 1e-6);
        before[bin] = cumulative;
      }
    }
    assertThat(before[Bins.COUNT - 1]).isPositive();
  }

  private static double countError(JsonNode estimate, double[] delays) {
    return estimate.get("estimated_pairs").asDouble() / delays.length - 1;
  }

  /** Returns the true delays in seconds, sorted. */
  private static double[] play(long seed, int requests, Twin twin) {
    SplittableRandom random = new SplittableRandom(seed);
    Queue<Wire> replies = new PriorityQueue<>(Comparator.comparingLong(Wire::nanos));
    DoubleStream.Builder delays = DoubleStream.builder();
    for (long now = 0; now < requests * 1000L; now += 1000) {
      while (!replies.isEmpty() && replies.peek().nanos() <= now) {
        twin.process(replies.remove());
      }
      Endpoint client = new Endpoint(0, random.nextLong(1L << 31), random.nextInt(1024, 65_536));
      int id = random.nextInt(1 << 16);
      twin.process(
          Wire.of(new GeneratedPacket(now, client, SERVER, new Dns(id, false), List.of())));
      if (random.nextDouble() < 0.4) {
        long delay = (long) (62_500 * StrictMath.pow(1024, random.nextDouble()));
        delays.add(delay / 1e9);
        replies.add(
            Wire.of(
                new GeneratedPacket(now + delay, SERVER, client, new Dns(id, true), List.of())));
      }
    }
    while (!replies.isEmpty()) {
      twin.process(replies.remove());
    }
    return delays.build().sorted().toArray();
  }
}
