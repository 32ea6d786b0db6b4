package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.util.ArrayList;
import java.util.List;

/** One received link as JSON and as metrics. */
final class LinkReport {
  private final ReceivedLink source;
  private final List<Metric> metrics = new ArrayList<>();
  private Document document;

  LinkReport(ReceivedLink source) {
    this.source = source;
    LinkEstimator estimator = source.estimator();
    document =
        Document.EMPTY
            .with("name", source.link().name())
            .with("role", "receiver")
            .with("peer", String.valueOf(source.link().peer()));
    estimator.delay().ifPresent(this::addDelay);
    estimator
        .clockUncertaintyNanos()
        .ifPresent(
            nanos ->
                gauge(
                    "clock_uncertainty_seconds",
                    "How far the two clocks may be apart, which the bounds leave out.",
                    nanos / 1e9));
    estimator.loss().ifPresent(this::addLoss);
    document =
        document.with(
            "previous_interval", estimator.step().map(LossLedger.Step::describe).orElse(null));
    counter("intervals", "Intervals compared with the sender's.", estimator.intervals());
    counter("samples", "Packets that went into a delay.", estimator.samples());
    addFaults(source.faults());
  }

  Document document() {
    return document;
  }

  List<Metric> metrics() {
    return metrics;
  }

  private void addDelay(DelayWindow.Delay delay) {
    addFigure("delay_mean", "mean one-way delay", delay.mean());
    delay
        .deviation()
        .ifPresent(figure -> addFigure("delay_stddev", "standard deviation of the delay", figure));
    document = document.with("delay_samples", delay.samples());
    add(
        Metric.gauge(
            "p4pulse_link_delay_samples",
            "Packets behind the delay of the window.",
            (double) delay.samples()));
  }

  private void addFigure(String field, String meaning, DelayWindow.Figure figure) {
    gauge(field + "_seconds", "The " + meaning + " over the window.", figure.value());
    String help = " end of the 95% interval of the " + meaning + ".";
    figure.low().ifPresent(low -> gauge(field + "_low_seconds", "The lower" + help, low));
    figure.high().ifPresent(high -> gauge(field + "_high_seconds", "The upper" + help, high));
  }

  private void addLoss(LossLedger.Loss loss) {
    counter("sent_packets", "Packets sent in the time that the loss covers.", loss.sent());
    counter("lost_packets", "Packets that were sent and surely did not arrive.", loss.counted());
    document = document.with("lost_packets_estimate", Math.round(loss.estimate()));
    if (!Double.isNaN(loss.low())) {
      document =
          document
              .with("lost_packets_low", (long) Math.floor(loss.low()))
              .with("lost_packets_high", (long) Math.ceil(loss.high()));
    }
  }

  private void addFaults(Faults faults) {
    document = document.withAll(faults.describe());
    add(
        Metric.gauge(
            "p4pulse_link_up",
            "Whether intervals are being compared without a problem.",
            source.estimator().intervals() > 0 && !faults.hasProblem() ? 1 : 0));
    for (var skipped : faults.skipped().entrySet()) {
      addFault(
          "skipped_intervals",
          "Intervals that gave no delay.",
          skipped.getKey().key(),
          skipped.getValue());
    }
    String ignored = "Sync packets that opened no interval.";
    addFault("ignored_syncs", ignored, "repeated", faults.repeatedSyncs);
    addFault("ignored_syncs", ignored, "late", faults.lateSyncs);
    String failures = "Buckets too crowded to search, and intervals whose stash overflowed.";
    addFault("stash_failures", failures, "crowded_bucket", faults.crowdedBuckets);
    addFault("stash_failures", failures, "overflow", faults.stashOverflows);
  }

  // Most links never have most faults, and a switch may have thousands of links.
  private void addFault(String name, String help, String reason, long count) {
    if (count > 0) {
      add(Metric.counter("p4pulse_link_" + name, help, (double) count).labelled("reason", reason));
    }
  }

  private void gauge(String field, String help, double value) {
    document = document.with(field, value);
    add(Metric.gauge("p4pulse_link_" + field, help, value));
  }

  private void counter(String field, String help, long value) {
    document = document.with(field, value);
    add(Metric.counter("p4pulse_link_" + field, help, (double) value));
  }

  private void add(Metric metric) {
    metrics.add(metric.labelled("link", source.link().name()));
  }
}
