package io.p4pulse.measure.finecomb;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Iterables;
import com.google.common.math.StatsAccumulator;
import io.p4pulse.measure.fridge.Coverage;
import io.p4pulse.testing.PathRig;
import io.p4pulse.traffic.NoisyLink;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Measures how often a link's 95% confidence intervals contain the true mean and standard deviation
 * of the delay of all its packets.
 */
public final class LinkCoverage {
  private static final String SETTINGS =
      "interval: 100ms, buckets: 256, stash: 256, sampling_probability: 0.25";
  private static final String THIN = "interval: 100ms, buckets: 8192, sampling_probability: 0.25";
  private static final int PACKETS = 60_000;

  private LinkCoverage() {}

  public static double[] over(int seeds) throws Exception {
    double[] shares = new double[2];
    for (int seed = 0; seed < seeds; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      StatsAccumulator truth = new StatsAccumulator();
      PathRig rig = new PathRig(LinkRun.sender(SETTINGS), LinkRun.receiver(SETTINGS));
      rig.advance(300 * PathRig.MILLI);
      rig.fate =
          (hop, frame) -> {
            if (PathRig.isSync(frame)) {
              return new long[] {0};
            } else if (random.nextDouble() < 0.01) {
              return PathRig.LOST;
            }
            long delay = NoisyLink.queueingNanos(random, 10_000);
            truth.add(delay / 1e9);
            return new long[] {delay};
          };
      for (int packet = 0; packet < PACKETS; packet++) {
        rig.send(PathRig.datagram(random.nextLong()));
        rig.advance(300 * PathRig.MILLI / PACKETS);
      }
      rig.advance(400 * PathRig.MILLI);
      JsonNode link = rig.last().link();
      shares[0] += Coverage.holds(link, "/delay_mean_%s_seconds", truth.mean()) / seeds;
      shares[1] +=
          Coverage.holds(link, "/delay_stddev_%s_seconds", truth.populationStandardDeviation())
              / seeds;
    }
    return shares;
  }

  /**
   * The share of the published intervals whose bounds hold their own loss. The packets cross their
   * boundaries at random.
   */
  public static double ofIntervalLoss(int seeds) throws Exception {
    StatsAccumulator held = new StatsAccumulator();
    for (int seed = 0; seed < seeds; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      List<long[]> truths = new ArrayList<>();
      PathRig rig = new PathRig(LinkRun.sender(THIN), LinkRun.receiver(THIN));
      rig.advance(300 * PathRig.MILLI);
      rig.fate =
          (hop, frame) -> {
            boolean isLost = random.nextDouble() < 0.15;
            if (PathRig.isSync(frame)) {
              truths.add(new long[2]);
              return new long[] {500_000};
            }
            if (!truths.isEmpty()) {
              Iterables.getLast(truths)[0]++;
              Iterables.getLast(truths)[1] += isLost ? 1 : 0;
            }
            return isLost ? PathRig.LOST : new long[] {random.nextLong(1_000_000)};
          };
      // Each interval has a different number of packets, which identifies it.
      for (long start = rig.now(); rig.now() - start < 450 * PathRig.MILLI; ) {
        rig.send(PathRig.datagram(random.nextLong()));
        rig.advance(5000 + (rig.now() - start) / PathRig.MILLI);
      }
      rig.advance(50 * PathRig.MILLI);
      JsonNode own = rig.last().link().path("previous_interval");
      truths.stream()
          .filter(truth -> truth[0] == own.path("sent_packets").asLong(-1))
          .forEach(truth -> held.add(Coverage.holds(own, "/lost_packets_%s", truth[1])));
    }
    System.out.println(held.count() + " intervals were published");
    return held.mean();
  }
}
