package io.p4pulse.agent;

import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Keeps a measurement's counters from stepping back when a reload replaces it. */
final class CounterOffsets {
  private record Key(String name, Map<String, String> labels) {
    Key(Metric metric) {
      this(metric.name(), metric.labels());
    }
  }

  private final Report last;
  private @Nullable Map<Key, Double> offsets;

  /** Takes the last report of the one that was replaced. */
  CounterOffsets(Report last) {
    this.last = last;
  }

  Report last() {
    return last;
  }

  /** Totals from registers carry over by themselves. What only the agent counted starts anew. */
  Report raise(Report report) {
    Map<Key, Double> raises = offsets == null ? shortfalls(report) : offsets;
    offsets = raises;
    List<Metric> metrics =
        report.metrics().stream()
            .map(
                metric ->
                    new Metric(
                        metric.name(),
                        metric.help(),
                        metric.isCounter(),
                        metric.labels(),
                        metric.value() + raises.getOrDefault(new Key(metric), 0.0)))
            .toList();
    return new Report(report.name(), report.document(), metrics, report.series(), report.listing());
  }

  private Map<Key, Double> shortfalls(Report first) {
    Map<Key, Double> before = new HashMap<>();
    last.metrics().forEach(metric -> before.put(new Key(metric), metric.value()));
    Map<Key, Double> shortfalls = new HashMap<>();
    for (Metric metric : first.metrics()) {
      double shortfall = before.getOrDefault(new Key(metric), 0.0) - metric.value();
      if (metric.isCounter() && shortfall > 0) {
        shortfalls.put(new Key(metric), shortfall);
      }
    }
    return shortfalls;
  }
}
