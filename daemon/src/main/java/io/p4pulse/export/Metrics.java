package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Series;
import io.p4pulse.snapshot.Snapshot;
import io.prometheus.metrics.expositionformats.ExpositionFormatWriter;
import io.prometheus.metrics.expositionformats.ExpositionFormats;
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
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Formats the latest snapshot and the daemon's own metrics in the Prometheus text format or as
 * OpenMetrics.
 */
final class Metrics implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Metrics.class);
  private static final ExpositionFormats FORMATS = ExpositionFormats.init();

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

  private final JvmGcMetrics collections = new JvmGcMetrics();

  Metrics(Supplier<Snapshot> snapshots) {
    registry.config().meterFilter(new PrometheusConventions());
    new JvmMemoryMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
    new JvmThreadMetrics().bindTo(registry);
    new ProcessorMetrics().bindTo(registry);
    new FileDescriptorMetrics().bindTo(registry);
    collections.bindTo(registry);
    // The snapshot is exported through a Prometheus collector, because Micrometer's histograms do
    // not support weighted samples.
    MultiCollector collector = () -> collect(snapshots.get());
    registry.getPrometheusRegistry().register(collector);
  }

  MeterRegistry registry() {
    return registry;
  }

  @Override
  public void close() {
    collections.close();
    registry.close();
  }

  /** Returns all metrics, in the format that the Accept header prefers. */
  Routes.Reply scrape(String accept) {
    ExpositionFormatWriter writer =
        Negotiation.prefers(accept, "application/openmetrics-text", "text/plain")
            ? FORMATS.getOpenMetricsTextFormatWriter()
            : FORMATS.getPrometheusTextFormatWriter();
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    try {
      writer.write(body, registry.getPrometheusRegistry().scrape());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new Routes.Reply(200, writer.getContentType(), body.toString(UTF_8));
  }

  private static MetricSnapshots collect(Snapshot snapshot) {
    List<Supplier<MetricSnapshot>> wanted = new ArrayList<>();
    Stream.concat(
            snapshot.metrics().stream(),
            snapshot.reports().stream().flatMap(report -> report.metrics().stream()))
        .collect(Collectors.groupingBy(Metric::name))
        .values()
        .forEach(
            family ->
                wanted.add(() -> family.get(0).isCounter() ? counter(family) : gauge(family)));
    snapshot.reports().stream()
        .flatMap(report -> report.series().stream())
        .collect(Collectors.groupingBy(Series::name))
        .values()
        .forEach(family -> wanted.add(() -> histogram(family)));
    List<MetricSnapshot> families = new ArrayList<>();
    for (Supplier<MetricSnapshot> family : wanted) {
      try {
        families.add(family.get());
      } catch (RuntimeException e) {
        // One invalid metric, such as a negative counter or a duplicate label, must not fail the
        // whole scrape.
        LOG.debug("a metric was left out", e);
      }
    }
    families.add(
        gauge(
            List.of(
                Metric.gauge(
                    "p4pulse_invalid_metrics",
                    "Number of metric families that p4pulse left out of this scrape because they"
                        + " were invalid, for example a negative counter. Normally 0.",
                    wanted.size() - families.size()))));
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

  // The cumulative weights are rounded, not the weights of the bins, so that each bucket is within
  // 0.5 of its true value.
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
