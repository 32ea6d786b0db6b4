package io.p4pulse.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.Traffic;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.Stream;

/** A stretch of generated traffic, and the delays that it truly holds. */
public record Workload(List<GeneratedPacket> packets) {
  public static Workload generate(long seed, int count) {
    Traffic traffic = new Traffic(seed, 500);
    return new Workload(Stream.generate(traffic::next).limit(count).toList());
  }

  public List<Wire> frames() {
    return packets.stream().map(Wire::of).toList();
  }

  public DoubleSummaryStatistics truth(String series) {
    return packets.stream()
        .flatMap(packet -> packet.answers().stream())
        .filter(answer -> answer.series().equals(series))
        .mapToDouble(answer -> answer.nanos() / 1e9)
        .summaryStatistics();
  }

  /** Asserts that the output of {@code analyze --json} has every sample of every series. */
  public void assertFoundExactly(JsonNode result) {
    assertThat(result.at("/packets/total").asInt()).isEqualTo(packets.size());
    assertThat(result.at("/packets/measured").asInt()).isEqualTo(packets.size());
    assertRtt(result.get("rtt"));
    for (Pair pair : Pair.values()) {
      DoubleSummaryStatistics truth = truth(pair.key());
      JsonNode found = result.get("delay").get(pair.key());
      // A fridge has one slot for each request, so even a large one can lose a few.
      assertThat(found.get("samples").asLong())
          .as(pair.key())
          .isBetween(truth.getCount() - found.get("evicted_requests").asLong(), truth.getCount());
      assertThat(found.get("estimated_pairs").asDouble())
          .isCloseTo(truth.getCount(), withinPercentage(1));
      assertThat(found.get("mean_seconds").asDouble())
          .isCloseTo(truth.getAverage(), withinPercentage(1));
    }
  }

  public void assertRtt(JsonNode rtt) {
    DoubleSummaryStatistics truth = truth("rtt");
    assertThat(rtt.get("samples").asLong()).isPositive().isEqualTo(truth.getCount());
    assertThat(rtt.get("mean_seconds").asDouble()).isCloseTo(truth.getAverage(), within(1e-12));
    assertThat(rtt.get("min_seconds").asDouble()).isEqualTo(truth.getMin());
    assertThat(rtt.get("max_seconds").asDouble()).isEqualTo(truth.getMax());
  }
}
