package io.p4pulse.agent;

import io.p4pulse.measure.BlindSpots;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * Tracks the blind spots of recent traffic, which are the causes for which packets give no samples.
 * Only recent traffic counts, so that a warning ends when its cause does.
 */
final class BlindSpotWatch {
  private static final long SPAN_NANOS = Duration.ofMinutes(1).toNanos();

  private Map<String, Long> older = Map.of();
  private Map<String, Long> newer = Map.of();
  private long markedAt = System.nanoTime();
  private List<BlindSpots.Spot> spots = List.of();

  /** Updates the blind spots from the last one to two minutes that had traffic. */
  void observe(List<Report> reports, long nanos) {
    Map<String, Long> counts = BlindSpots.counts(reports);
    long packets = counts.getOrDefault("packets.total", 0L);
    if (nanos - markedAt >= SPAN_NANOS && packets != newer.getOrDefault("packets.total", 0L)) {
      older = newer;
      newer = counts;
      markedAt = nanos;
    }
    spots = BlindSpots.between(older, counts);
  }

  Document status() {
    return Document.EMPTY.withEach("blind_spots", spots, BlindSpots.Spot::describe);
  }

  List<Metric> metrics() {
    return BlindSpots.CAUSES.stream()
        .map(
            cause ->
                Metric.gauge(
                        "p4pulse_blind_spot",
                        "1 while this cause prevents much of the traffic from being measured.",
                        spots.stream().anyMatch(spot -> spot.cause().equals(cause)) ? 1 : 0)
                    .labelled("cause", cause))
        .toList();
  }
}
