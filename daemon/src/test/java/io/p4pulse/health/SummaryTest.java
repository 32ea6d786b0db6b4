package io.p4pulse.health;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.common.collect.Collections2;
import io.p4pulse.snapshot.Document;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SummaryTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 20, 500, 8192, 8193, 40_000})
  void mergesToTheSameInAnyPartsAndAnyOrder(int samples) {
    Summary whole = new Summary(0, 0);
    List<Summary> parts = Stream.generate(() -> new Summary(0, 0)).limit(4).toList();
    SplittableRandom random = new SplittableRandom(samples);
    double[] rtts = new double[samples];
    for (int i = 0; i < samples; i++) {
      long nanos = (long) (20e6 * Math.exp(0.5 * random.nextGaussian()));
      rtts[i] = nanos / 1e9;
      record(whole, i, nanos);
      record(parts.get(random.nextInt(parts.size())), i, nanos);
    }

    for (List<Summary> order : Collections2.permutations(parts)) {
      Summary merged = new Summary(0, 0);
      order.forEach(merged::merge);
      assertThat(describe(merged)).isEqualTo(describe(whole));
    }
    Arrays.sort(rtts);
    assertThat((double) centroidsOf(whole).quantile(0.5))
        .isCloseTo(rtts[(samples - 1) / 2], withinPercentage(3));
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 10_000})
  void keepsNothingOverAReset(int samples) {
    Summary used = new Summary(1, 2);
    for (int i = 0; i < samples; i++) {
      record(used, i, 5_000_000);
    }
    Summary fresh = new Summary(3, 4);

    used.reset(3, 4);
    record(used, 0, 7_000_000);
    record(fresh, 0, 7_000_000);

    assertThat(describe(used)).isEqualTo(describe(fresh));
  }

  @Test
  void keepsFewTimesOfAFloodOfEvents() {
    Summary summary = new Summary(0, 0);
    for (long time = 5; time < SteadyClock.SECOND; time += 5000) {
      summary.addEvent(Counter.REORDERED, time, 1);
    }

    assertThat(summary.get(Counter.REORDERED)).isEqualTo(200_000);
    assertThat(summary.timesOf(Counter.REORDERED))
        .hasSizeBetween(200, 1024)
        .startsWith(5)
        .contains(500_000_005)
        .endsWith(999_995_005);
  }

  private static void record(Summary summary, long time, long nanos) {
    summary.addPath(time, nanos, 1, false);
    summary.addLeg(time, nanos, 1000, false);
    summary.addEvent(Counter.REORDERED, time, 1);
    summary.peers.add((int) (nanos % 3), 1, 1, 1);
    summary.nearness++;
  }

  private static List<Object> describe(Summary summary) {
    return List.of(
        summary.describe(Counter.COMMON, Document.builder()).build().fields(),
        Arrays.toString(centroidsOf(summary).toArray()),
        LongStream.of(summary.timesOf(Counter.REORDERED)).min(),
        LongStream.of(summary.timesOf(Counter.REORDERED)).max(),
        summary.peers.sharesWithin(1),
        List.of(summary.legs.median(), summary.legs.firstTime(), summary.legs.otherLegs()),
        List.of(summary.latestPath, summary.weight, summary.nearness, summary.high, summary.low));
  }

  private static Centroids centroidsOf(Summary summary) {
    Centroids centroids = new Centroids(256);
    summary.rtt.addTo(centroids);
    return centroids;
  }
}
