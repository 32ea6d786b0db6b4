package io.p4pulse.agent;

import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps a measurement's counters from stepping back when a reload replaces it. */
final class CounterOffsets {
  private record Key(String name, Map<String, String> labels) {
    Key(Metric metric) {
      this(metric.name(), metric.labels());
    }
  }

  private final Map<Key, Double> before = new HashMap<>();
  private final Map<Key, Double> offsets = new HashMap<>();

  /** Takes the last report of the one that was replaced. */
  CounterOffsets(Report last) {
    last.metrics().stream()
        .filter(Metric::isCounter)
        .forEach(metric -> before.put(new Key(metric), metric.value()));
  }

  /** Totals from registers carry over by themselves. What only the agent counted starts anew. */
  Report raise(Report report) {
    List<Metric> metrics = report.metrics().stream().map(this::raise).toList();
    return new Report(report.name(), report.document(), metrics, report.series(), report.listing());
  }

  // A link's or a flow's counters come back only once its peer has answered.
  private Metric raise(Metric metric) {
    Double last = before.get(new Key(metric));
    if (last == null) {
      return metric;
    }
    double offset =
        offsets.computeIfAbsent(new Key(metric), key -> Math.max(0, last - metric.value()));
    return new Metric(metric.name(), metric.help(), true, metric.labels(), metric.value() + offset);
  }
}
