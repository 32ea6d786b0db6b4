package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.util.ArrayList;
import java.util.List;

/** Builds the JSON and the metrics of one link that ends at this switch. */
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
                    "Maximum error between the clocks of the switches at the two ends of the link."
                        + " The confidence intervals of the delay do not include this error.",
                    nanos / 1e9));
    estimator.loss().ifPresent(this::addLoss);
    document =
        document.with(
            "previous_interval", estimator.step().map(LossLedger.Step::describe).orElse(null));
    counter(
        "intervals",
        "Measurement intervals of the link for which the receiving switch's data was compared with"
            + " the sending switch's.",
        estimator.intervals());
    counter(
        "samples",
        "Packets that contributed to the measurement of the link's one-way delay.",
        estimator.samples());
    addFaults(source.faults());
  }

  Document document() {
    return document;
  }

  List<Metric> metrics() {
    return metrics;
  }

  private void addDelay(DelayWindow.Delay delay) {
    addFigure("delay_mean", "mean one-way delay of the link", delay.mean());
    delay
        .deviation()
        .ifPresent(
            figure ->
                addFigure(
                    "delay_stddev", "standard deviation of the link's one-way delay", figure));
    document = document.with("delay_samples", delay.samples());
    add(
        Metric.gauge(
            "p4pulse_link_delay_samples",
            "Packets that contributed to the link's one-way delay over the last finecomb.window.",
            (double) delay.samples()));
  }

  private void addFigure(String field, String meaning, DelayWindow.Figure figure) {
    gauge(field + "_seconds", "The " + meaning + " over the last finecomb.window.", figure.value());
    String help = " bound of the 95% confidence interval of the " + meaning + ".";
    figure.low().ifPresent(low -> gauge(field + "_low_seconds", "The lower" + help, low));
    figure.high().ifPresent(high -> gauge(field + "_high_seconds", "The upper" + help, high));
  }

  private void addLoss(LossLedger.Loss loss) {
    counter(
        "sent_packets",
        "Packets sent on the link during the time for which its loss was measured. Divide the lost"
            + " packets by this to get the loss rate.",
        loss.sent());
    counter(
        "lost_packets",
        "Packets lost on the link. Packets that may only have been reordered are not counted.",
        loss.counted());
    document = document.with("lost_packets_estimate", Math.round(loss.estimate()));
    if (!Double.isNaN(loss.low())) {
      document =
          document
              .with("lost_packets_low", (long) Math.floor(loss.low()))
              .with("lost_packets_high", (long) Math.ceil(loss.high()));
    }
  }

  private void addFaults(LinkFaults faults) {
    document = document.withAll(faults.describe());
    add(
        Metric.gauge(
            "p4pulse_link_up",
            "1 if the link's delay and loss are being measured without a problem, and 0 otherwise.",
            source.estimator().intervals() > 0 && !faults.hasProblem() ? 1 : 0));
    for (var skipped : faults.skipped().entrySet()) {
      addFault(
          "skipped_intervals",
          "Measurement intervals of the link that gave no delay result, by reason.",
          skipped.getKey().key(),
          skipped.getValue());
    }
    String ignored =
        "Sync packets, which mark the start of a link's measurement intervals, that were ignored"
            + " because they were duplicates or arrived late.";
    addFault("ignored_syncs", ignored, "repeated", faults.repeatedSyncs);
    addFault("ignored_syncs", ignored, "late", faults.lateSyncs);
    String failures =
        "Failures to correct the link's measurement for reordered packets, by reason: a hash bucket"
            + " had too many candidate packets to search, or an interval had more reordered packets"
            + " than finecomb.stash holds.";
    addFault("stash_failures", failures, "crowded_bucket", faults.crowdedBuckets);
    addFault("stash_failures", failures, "overflow", faults.stashOverflows);
  }

  // A count of 0 gets no series, because most links never have most faults, and a switch may have
  // thousands of links.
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
