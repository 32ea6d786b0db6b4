package io.p4pulse.snapshot;

import java.util.List;

/** What one measurement knows at one moment. Its name is its route and its key in JSON. */
public record Report(String name, Document document, List<Metric> metrics, List<Series> series) {
  public Report {
    metrics = List.copyOf(metrics);
    series = List.copyOf(series);
  }
}
