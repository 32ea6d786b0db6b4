package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.common.math.Quantiles;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Prometheus;
import io.p4pulse.testing.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FleetTest {
  @TempDir Path folder;

  @Test
  void theRulesPassTheirTests() throws Exception {
    Tools.require("promtool");

    assertThat(Tools.run("", "promtool", "test", "rules", "../deploy/prometheus/rules.test.yml"))
        .contains("SUCCESS");
  }

  @Test
  void prometheusGivesTheQuantilesOfTheJointTraffic() throws Exception {
    Tools.require("prometheus");
    try (ServiceRig near = rig("near");
        ServiceRig far = rig("far");
        ServiceRig abroad = rig("abroad");
        Prometheus prometheus =
            new Prometheus(
                folder, near.service.port(), far.service.port(), abroad.service.port())) {
      // rate() needs to have seen the buckets empty.
      Await.until(
          () -> prometheus.query("count(count_over_time(p4pulse_rtt_seconds_count[1m]) > 2)"),
          agents -> agents == 3);
      Random random = new Random(1);
      List<Double> truth = new ArrayList<>();
      truth.addAll(play(near, random, 6000, 300));
      truth.addAll(play(far, random, 3000, 8000));
      truth.addAll(play(abroad, random, 300, 90_000));
      Await.until(
          () -> prometheus.query("sum(p4pulse_rtt_seconds_count offset 2s)"),
          samples -> samples == truth.size());

      for (int percent : List.of(50, 99)) {
        double joint = Quantiles.percentiles().index(percent).compute(truth);
        double summed =
            prometheus.query(
                "histogram_quantile(%d / 100, sum by (le) (p4pulse_rtt_seconds_bucket))"
                    .formatted(percent));
        double recorded = prometheus.query("fleet:p4pulse_rtt_seconds:p" + percent);
        System.out.printf(
            "p%d: summed %.6f, rule %.6f, truth %.6f%n", percent, summed, recorded, joint);
        assertThat(Prometheus.bucket(summed)).isEqualTo(Prometheus.bucket(joint));
        // Over a few seconds, rate() weighs the agents a little unequally.
        assertThat(Prometheus.bucket(recorded)).isCloseTo(Prometheus.bucket(joint), within(1L));
      }
    }
  }

  private ServiceRig rig(String name) throws Exception {
    return new ServiceRig(Files.createDirectory(folder.resolve(name)));
  }

  /** Gives the round trips' times, in seconds. They are log-normal. */
  private static List<Double> play(ServiceRig rig, Random random, int count, int medianMicros)
      throws Exception {
    List<Double> times = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      long micros = Math.round(medianMicros * Math.exp(0.4 * random.nextGaussian()));
      rig.roundTrips(1, micros);
      times.add(micros / 1e6);
    }
    rig.settle();
    return times;
  }
}
