package io.p4pulse.snapshot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.export.Json;
import io.p4pulse.testing.Cli;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class MarginsTest {
  @Test
  void fewSamplesGiveNoUpperBoundForAHighQuantile() {
    double[] weights = new double[Bins.COUNT];
    Arrays.fill(weights, 150, 160, 2);
    JsonNode summary =
        summary(new Distribution(weights, 0.14, Bins.lowerSeconds(150), Bins.upperSeconds(159)));

    assertThat(summary.get("effective_samples").asDouble()).isEqualTo(20);
    assertThat(summary.get("quantiles_high").fieldNames()).toIterable().containsExactly("0.5");
    assertThat(summary.get("quantiles_low")).hasSize(3);
  }

  @Test
  void delaysThatCrowdIntoOneBinAreKnownOnlyToThatBin() {
    double[] weights = new double[Bins.COUNT];
    weights[100] = 1;
    weights[150] = 1e6;
    weights[200] = 1;
    JsonNode summary = summary(new Distribution(weights, 5600, 3e-4, 0.1));

    assertThat(summary.at("/quantiles_low/0.5").asDouble())
        .isCloseTo(Bins.lowerSeconds(150), withinPercentage(0.01));
    assertThat(summary.at("/quantiles_high/0.5").asDouble())
        .isCloseTo(Bins.upperSeconds(150), withinPercentage(0.01));
  }

  private static JsonNode summary(Distribution distribution) {
    return Cli.parse(Json.format(distribution.summary()));
  }
}
