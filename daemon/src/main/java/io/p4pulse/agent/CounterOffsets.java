package io.p4pulse.agent;

import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps the counters of a measurement from decreasing when a reload replaces the measurement. */
final class CounterOffsets {
  private record Key(String name, Map<String, String> labels) {
    Key(Metric metric) {
      this(metric.name(), metric.labels());
    }
  }

  private final Map<Key, Double> before = new HashMap<>();
  private final Map<Key, Double> offsets = new HashMap<>();

  /** Takes the last report of the measurement that was replaced. */
  CounterOffsets(Report last) {
    last.metrics().stream()
        .filter(Metric::isCounter)
        .forEach(metric -> before.put(new Key(metric), metric.value()));
  }

  /**
   * Adds an offset to each counter that started again from zero. Totals from the switch's registers
   * carry over without help, but counters that only the agent keeps do not.
   */
  Report addOffsets(Report report) {
    List<Metric> metrics = report.metrics().stream().map(this::addOffsets).toList();
    return new Report(report.name(), report.document(), metrics, report.series(), report.listing());
  }

  // An offset is computed when its counter first appears, because the counters of a link or a flow
  // appear only after the peer has answered.
  private Metric addOffsets(Metric metric) {
    Double last = before.get(new Key(metric));
    if (last == null) {
      return metric;
    }
    double offset =
        offsets.computeIfAbsent(new Key(metric), key -> Math.max(0, last - metric.value()));
    return new Metric(metric.name(), metric.help(), true, metric.labels(), metric.value() + offset);
  }
}
