package io.p4pulse.agent;

import io.p4pulse.measure.Measurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a switch programmed and its measurements read. One thread drives it; any may look. */
public final class Agent implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Agent.class);
  private static final Duration DIGEST_INTERVAL = Duration.ofMillis(100);
  private static final String NOT_CONNECTED = "not connected yet";

  private final Connector connector;
  private final MeasurementSet measurements;
  private final Duration pollInterval;
  private final Document identity;
  private final Supplier<Document> input;
  private final DigestQueue digests = new DigestQueue();
  private final Backoff backoff = new Backoff();
  private @Nullable Switch target;
  private @Nullable String outage = NOT_CONNECTED;
  private @Nullable Instant lastPoll;
  private long connections;
  private volatile Snapshot snapshot;

  /**
   * Connects at the first step.
   *
   * @param identity what the status says of the switch
   * @param input further fields of the status, asked for before each poll
   */
  public Agent(
      Connector connector,
      List<Measurement> measurements,
      Duration pollInterval,
      Document identity,
      Supplier<Document> input) {
    this.connector = connector;
    this.measurements = new MeasurementSet(measurements);
    this.pollInterval = pollInterval;
    this.identity = identity;
    this.input = input;
    snapshot = describe(input.get());
  }

  public Snapshot snapshot() {
    return snapshot;
  }

  /** Steps until interrupted. */
  public void run() throws InterruptedException {
    long pace = measurements.pace(DIGEST_INTERVAL).toNanos();
    while (!Thread.interrupted()) {
      long due = System.nanoTime() + step().toNanos();
      for (long left = due - System.nanoTime(); left > 0; left = due - System.nanoTime()) {
        TimeUnit.NANOSECONDS.sleep(Math.min(left, pace));
        tend();
      }
    }
    throw new InterruptedException();
  }

  /** Connects if need be, polls, and publishes a snapshot. Returns the time to the next step. */
  public Duration step() {
    // Taken first, so that an input is reported finished only with all its packets counted.
    Document inputBeforePoll = input.get();
    Duration pause = pollInterval;
    try {
      poll();
      if (outage != null) {
        LOG.info("the switch is up");
      }
      outage = null;
      backoff.reset();
    } catch (SwitchException e) {
      goDown(e);
      pause = backoff.next();
    }
    digests.drainTo(measurements::onDigest);
    snapshot = describe(inputBeforePoll);
    return pause;
  }

  /** Does the work between two steps. It publishes nothing but an outage. */
  public void tend() {
    try {
      if (target != null) {
        measurements.tend(target);
      }
    } catch (SwitchException e) {
      goDown(e);
      snapshot = describe(input.get());
    }
    digests.drainTo(measurements::onDigest);
  }

  /** Drops the connection. The switch keeps its program and goes on measuring. */
  @Override
  public void close() {
    if (target != null) {
      target.close();
      target = null;
    }
  }

  private void goDown(SwitchException cause) {
    if (!Objects.equals(outage, cause.getMessage()) && !Thread.currentThread().isInterrupted()) {
      LOG.warn("the switch is down: {}", cause.getMessage());
    }
    outage = Objects.toString(cause.getMessage());
    close();
  }

  private void poll() throws SwitchException {
    Switch connected = target;
    if (connected == null) {
      connected = connector.connect(digests);
      target = connected;
      measurements.attach(connected);
      connections++;
    }
    connected.checkAlive();
    measurements.poll(connected);
    lastPoll = Instant.now();
  }

  private Snapshot describe(Document inputFields) {
    Document status =
        Document.EMPTY
            .with(
                "switch",
                identity
                    .with("up", outage == null)
                    .with("reason", outage)
                    .with("connections", connections)
                    .with("last_poll", lastPoll == null ? null : lastPoll.toString()))
            .withAll(inputFields)
            .with("measurements", measurements.describe())
            .withAll(measurements.status())
            .with(
                "digests",
                Document.EMPTY
                    .with("received", digests.received())
                    .with("dropped", digests.dropped()));
    return new Snapshot(
        outage, status, metrics(), measurements.reports(), measurements.withoutReport());
  }

  private List<Metric> metrics() {
    List<Metric> metrics = new ArrayList<>(measurements.metrics(outage == null));
    metrics.add(
        Metric.gauge(
            "p4pulse_switch_up", "Whether the last poll succeeded.", outage == null ? 1 : 0));
    metrics.add(
        Metric.counter(
            "p4pulse_switch_connections", "Connections made to the switch.", (double) connections));
    metrics.add(
        Metric.counter(
            "p4pulse_digests_received", "Digests from the switch.", (double) digests.received()));
    metrics.add(
        Metric.counter(
            "p4pulse_digests_dropped",
            "Digests that found the queue full or could not be decoded.",
            (double) digests.dropped()));
    if (lastPoll != null) {
      metrics.add(
          Metric.gauge(
              "p4pulse_switch_last_poll_timestamp_seconds",
              "When the registers were last read.",
              lastPoll.toEpochMilli() / 1e3));
    }
    return metrics;
  }
}
