package io.p4pulse.agent;

import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;

/** Counts and logs the steps of the host's wall clock, such as those that NTP makes. */
final class HostClockWatch {
  // NTP changes the rate of the monotonic clock too, so only a step moves the two apart.
  private static final long MIN_STEP_MILLIS = Duration.ofSeconds(5).toMillis();

  private final LongSupplier leadMillis;
  private final Incidents incidents;
  private long lastLead;
  private long forward;
  private long backward;

  HostClockWatch(Incidents incidents) {
    this(() -> System.currentTimeMillis() - System.nanoTime() / 1_000_000, incidents);
  }

  /** The supplier returns how far the wall clock is ahead of the monotonic clock. */
  HostClockWatch(LongSupplier leadMillis, Incidents incidents) {
    this.leadMillis = leadMillis;
    this.incidents = incidents;
    lastLead = leadMillis.getAsLong();
  }

  /** Checks the clock for a step, and returns the metrics. */
  List<Metric> check() {
    long lead = leadMillis.getAsLong();
    long step = lead - lastLead;
    lastLead = lead;
    if (Math.abs(step) >= MIN_STEP_MILLIS) {
      forward += step > 0 ? 1 : 0;
      backward += step < 0 ? 1 : 0;
      incidents.add(
          "the host's clock stepped %s by %d s; times follow the new clock"
              .formatted(step > 0 ? "forward" : "back", Math.round(Math.abs(step) / 1e3)));
    }
    return List.of(steps("forward", forward), steps("backward", backward));
  }

  private static Metric steps(String direction, long count) {
    return Metric.counter(
            "p4pulse_host_clock_steps",
            "Number of times that the host's wall clock jumped by 5 s or more.",
            (double) count)
        .labelled("direction", direction);
  }
}
