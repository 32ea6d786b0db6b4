package io.p4pulse.measure;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.util.ArrayList;
import java.util.List;

/**
 * A register whose cells are counters. Each counter is reported as a JSON field and as a Prometheus
 * counter of the same name.
 */
public final class NamedCounts {
  /** The field name and the metric's HELP text for one cell. */
  public record Count(String field, String help) {}

  private final String metricPrefix;
  private final List<Count> counts;
  private final Totals totals;

  /** The counts must be listed in the order of their cells. */
  public NamedCounts(String register, String metricPrefix, List<Count> counts) {
    this.metricPrefix = metricPrefix;
    this.counts = List.copyOf(counts);
    totals = new Totals(register, counts.size());
  }

  /** Creates counters with fixed values, for counts that do not come from a register. */
  @Internal
  public static NamedCounts of(String metricPrefix, List<Count> counts, long... values) {
    NamedCounts named = new NamedCounts("", metricPrefix, counts);
    for (int cell = 0; cell < values.length; cell++) {
      named.totals.add(cell, (double) values[cell]);
    }
    return named;
  }

  public Totals totals() {
    return totals;
  }

  public Document describe() {
    Document document = Document.EMPTY;
    for (int cell = 0; cell < counts.size(); cell++) {
      document = document.with(counts.get(cell).field(), totals.count(cell));
    }
    return document;
  }

  public List<Metric> metrics() {
    List<Metric> metrics = new ArrayList<>();
    for (int cell = 0; cell < counts.size(); cell++) {
      Count count = counts.get(cell);
      metrics.add(Metric.counter(metricPrefix + count.field(), count.help(), totals.get(cell)));
    }
    return metrics;
  }
}
