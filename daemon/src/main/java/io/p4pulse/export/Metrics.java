package io.p4pulse.export;

import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Series;
import io.p4pulse.snapshot.Snapshot;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The latest snapshot, and the JVM's own figures, in Prometheus's text format. */
final class Metrics {
  static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

  Metrics(Supplier<Snapshot> snapshots) {
    new JvmMemoryMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
    // Micrometer's own histograms cannot take weights.
    MultiCollector collector = () -> collect(snapshots.get());
    registry.getPrometheusRegistry().register(collector);
  }

  String scrape() {
    return registry.scrape();
  }

  private static MetricSnapshots collect(Snapshot snapshot) {
    List<MetricSnapshot> families = new ArrayList<>();
    Stream.concat(
            snapshot.metrics().stream(),
            snapshot.reports().stream().flatMap(report -> report.metrics().stream()))
        .collect(Collectors.groupingBy(Metric::name))
        .values()
        .forEach(
            family -> families.add(family.get(0).isCounter() ? counter(family) : gauge(family)));
    snapshot.reports().stream()
        .flatMap(report -> report.series().stream())
        .collect(Collectors.groupingBy(Series::name))
        .values()
        .forEach(family -> families.add(histogram(family)));
    return new MetricSnapshots(families);
  }

  private static MetricSnapshot counter(List<Metric> family) {
    var builder = CounterSnapshot.builder().name(family.get(0).name()).help(family.get(0).help());
    for (Metric metric : family) {
      builder.dataPoint(
          CounterDataPointSnapshot.builder()
              .labels(labels(metric.labels()))
              .value(metric.value())
              .build());
    }
    return builder.build();
  }

  private static MetricSnapshot gauge(List<Metric> family) {
    var builder = GaugeSnapshot.builder().name(family.get(0).name()).help(family.get(0).help());
    for (Metric metric : family) {
      builder.dataPoint(
          GaugeDataPointSnapshot.builder()
              .labels(labels(metric.labels()))
              .value(metric.value())
              .build());
    }
    return builder.build();
  }

  private static MetricSnapshot histogram(List<Series> family) {
    var builder = HistogramSnapshot.builder().name(family.get(0).name()).help(family.get(0).help());
    for (Series series : family) {
      builder.dataPoint(
          HistogramDataPointSnapshot.builder()
              .labels(labels(series.labels()))
              .classicHistogramBuckets(buckets(series.distribution()))
              .sum(series.distribution().sum())
              .build());
    }
    return builder.build();
  }

  // Rounding the cumulative weights keeps each within a half of its true value.
  private static ClassicHistogramBuckets buckets(Distribution distribution) {
    ClassicHistogramBuckets.Builder buckets = ClassicHistogramBuckets.builder();
    double cumulative = 0;
    long written = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      cumulative += distribution.weight(bin);
      if (Bins.isExported(bin)) {
        buckets.bucket(Bins.upperSeconds(bin), Math.round(cumulative) - written);
        written = Math.round(cumulative);
      }
    }
    return buckets.build();
  }

  private static Labels labels(Map<String, String> labels) {
    Labels.Builder builder = Labels.builder();
    labels.forEach(builder::label);
    return builder.build();
  }
}
