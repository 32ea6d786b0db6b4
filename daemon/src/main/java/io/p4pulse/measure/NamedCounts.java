package io.p4pulse.measure;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.util.ArrayList;
import java.util.List;

/**
 * A register of counts, each of which is a JSON field and a Prometheus counter of the same name.
 */
public final class NamedCounts {
  /** One cell. */
  public record Count(String field, String help) {}

  private final String metricPrefix;
  private final List<Count> counts;
  private final Totals totals;

  /** The counts are in the order of their cells. */
  public NamedCounts(String register, String metricPrefix, List<Count> counts) {
    this.metricPrefix = metricPrefix;
    this.counts = List.copyOf(counts);
    totals = new Totals(register, counts.size());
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
