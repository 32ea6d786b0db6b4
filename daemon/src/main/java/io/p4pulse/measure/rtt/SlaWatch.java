package io.p4pulse.measure.rtt;

import io.p4pulse.Internal;
import io.p4pulse.measure.group.Group;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Times;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Checks one group's SLA over a sliding window, from the running counts of the group's RTT samples.
 */
@Internal
public final class SlaWatch {
  private static final int MARKS_PER_WINDOW = 100;

  private record Mark(long nanos, long samples, long over) {}

  private final String group;
  private final Group.Sla sla;
  private final Duration limit;
  // Snapshots of the running counts, oldest first. The window starts at the first snapshot.
  private final List<Mark> marks = new ArrayList<>();
  private Mark latest = new Mark(0, 0, 0);
  private boolean breached;
  private long breaches;
  private @Nullable Instant since;
  private @Nullable Instant until;

  public SlaWatch(String group, Group.Sla sla, Duration limit) {
    this.group = group;
    this.sla = sla;
    this.limit = limit;
  }

  public boolean hasStarted() {
    return !marks.isEmpty();
  }

  /**
   * Takes the running counts of samples within and over the limit. The first call only starts the
   * window, because its samples may be of any age.
   */
  public void observe(long nanos, Instant time, long within, long over) {
    latest = new Mark(nanos, within + over, over);
    long window = sla.window().toNanos();
    if (marks.isEmpty()
        || nanos - marks.get(marks.size() - 1).nanos() >= window / MARKS_PER_WINDOW) {
      marks.add(latest);
    }
    while (marks.size() > 1 && nanos - marks.get(1).nanos() >= window) {
      marks.remove(0);
    }
    // Decimal arithmetic ensures that exactly 1 slow sample in 100 still meets a quantile of 0.99.
    BigDecimal needed = BigDecimal.valueOf(sla.quantile()).multiply(BigDecimal.valueOf(samples()));
    boolean isBreached = BigDecimal.valueOf(samples() - over()).compareTo(needed) < 0;
    breaches += isBreached && !breached ? 1 : 0;
    if (isBreached != breached) {
      since = isBreached ? time : since;
      until = isBreached ? null : time;
    }
    breached = isBreached;
  }

  public Document describe() {
    return Document.EMPTY
        .with("state", samples() == 0 ? "no_samples" : breached ? "breached" : "met")
        .with("quantile", sla.quantile())
        .with("limit_seconds", limit.toNanos() / 1e9)
        .with("window_seconds", sla.window().toNanos() / 1e9)
        .with("samples", samples())
        .with("samples_over_limit", over())
        .with("breaches", breaches)
        .with(
            "last_breach",
            since == null
                ? null
                : Document.EMPTY
                    .with("since", Times.text(since))
                    .with("until", until == null ? null : Times.text(until)));
  }

  public Document status() {
    return Document.EMPTY.with("group", group).withAll(describe());
  }

  public List<Metric> metrics() {
    List<Metric> metrics = new ArrayList<>();
    if (samples() > 0) {
      metrics.add(
          Metric.gauge(
              "p4pulse_rtt_sla_breached",
              "1 if the group's RTT samples in the current SLA window violate its SLA, and 0"
                  + " otherwise.",
              breached ? 1 : 0));
    }
    metrics.add(
        Metric.counter(
            "p4pulse_rtt_sla_breaches",
            "Times that the group's RTT SLA changed to the breached state.",
            (double) breaches));
    metrics.add(
        Metric.counter(
            "p4pulse_rtt_sla_samples_over_limit",
            "RTT samples of the group that exceeded the limit of its SLA.",
            (double) latest.over()));
    metrics.add(
        Metric.gauge(
            "p4pulse_rtt_sla_limit_seconds",
            "The RTT limit of the group's SLA, as configured.",
            limit.toNanos() / 1e9));
    metrics.add(
        Metric.gauge(
            "p4pulse_rtt_sla_target_ratio",
            "The share of the group's RTT samples that must be within the limit to meet its SLA, as"
                + " configured.",
            sla.quantile()));
    return metrics.stream().map(metric -> metric.labelled("group", group)).toList();
  }

  private long samples() {
    return marks.isEmpty() ? 0 : latest.samples() - marks.get(0).samples();
  }

  private long over() {
    return marks.isEmpty() ? 0 : latest.over() - marks.get(0).over();
  }
}
