package io.p4pulse.agent;

import io.p4pulse.measure.Measurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Incidents;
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
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a switch programmed and its measurements read. One thread drives it; any may look. */
public final class Agent implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Agent.class);
  private static final Duration DIGEST_INTERVAL = Duration.ofMillis(100);
  private static final long FLOOD_PAUSE_NANOS = 2_000_000;
  private static final String NOT_CONNECTED = "not connected yet";

  private record Change(
      List<Measurement> measurements, Duration pollInterval, CountDownLatch done) {}

  private final Connector connector;
  private final MeasurementSet measurements;
  private final Incidents incidents = new Incidents();
  private final Continuity continuity;
  private final Queue<Change> changes = new ConcurrentLinkedQueue<>();
  private final Semaphore wakeUp = new Semaphore(0);
  private final Document identity;
  private final Supplier<Document> input;
  private final DigestQueue digests = new DigestQueue();
  private final Backoff backoff = new Backoff();
  private Duration pollInterval;
  private @Nullable Switch target;
  private @Nullable String outage = NOT_CONNECTED;
  private @Nullable Instant lastPoll;
  private long connections;
  private long floodEnd = System.nanoTime();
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
    this.measurements = new MeasurementSet(measurements, incidents);
    continuity = new Continuity(this.measurements);
    this.pollInterval = pollInterval;
    this.identity = identity;
    this.input = input;
    snapshot = describe(input.get());
  }

  public Snapshot snapshot() {
    return snapshot;
  }

  public Incidents incidents() {
    return incidents;
  }

  /** Goes on from the totals in the file, and saves them there. Call it before the first step. */
  public void keepStateIn(StateFile file) {
    continuity.keepIn(file);
  }

  /** The sink must never wait. Call it before the first step. */
  public void reportTo(Consumer<Event> sink) {
    measurements.reportTo(sink);
  }

  /**
   * Has the next step change to these, of which those that are running go on. Any thread may call.
   * The latch opens after that step.
   */
  public CountDownLatch reconfigure(List<Measurement> wanted, Duration interval) {
    Change change = new Change(wanted, interval, new CountDownLatch(1));
    changes.add(change);
    wakeUp.release();
    return change.done();
  }

  /** Steps until interrupted. */
  public void run() throws InterruptedException {
    run(() -> {});
  }

  /** The same, with a sign of life after each piece of work. */
  public void run(Runnable beat) throws InterruptedException {
    long pace = measurements.pace(DIGEST_INTERVAL).toNanos();
    while (!Thread.interrupted()) {
      long due = System.nanoTime() + step().toNanos();
      beat.run();
      for (long left = due - System.nanoTime();
          left > 0 && !idle(Math.min(left, pace));
          left = due - System.nanoTime()) {
        tend();
        beat.run();
      }
    }
    throw new InterruptedException();
  }

  /** Connects if need be, polls, and publishes a snapshot. Returns the time to the next step. */
  public Duration step() {
    // Taken first, so that an input is reported finished only with all its packets counted.
    Document inputBeforePoll = input.get();
    boolean wasUp = outage == null;
    Change change = changes.poll();
    Duration pause;
    try {
      if (change != null) {
        apply(change);
      }
      poll();
      pause = pollInterval;
      if (outage != null) {
        LOG.info("the switch is up");
      }
      outage = null;
      backoff.reset();
    } catch (SwitchException e) {
      goDown(e);
      pause = backoff.next();
    }
    continuity.account(wasUp, outage == null);
    digests.drainTo(measurements::onDigest);
    snapshot = describe(inputBeforePoll);
    if (change != null) {
      change.done().countDown();
    }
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
      continuity.account(true, false);
      snapshot = describe(input.get());
    }
    drainBetweenSteps();
  }

  /** Drops the connection. The switch keeps its program and goes on measuring. */
  @Override
  public void close() {
    continuity.rest();
    if (target != null) {
      target.close();
      target = null;
    }
  }

  // Returns whether it was woken. Under a flood it looks at the digests far more often.
  private boolean idle(long nanos) throws InterruptedException {
    long end = System.nanoTime() + nanos;
    for (long left = nanos; left > 0; left = end - System.nanoTime()) {
      if (digests.isFilling()) {
        drainBetweenSteps();
      }
      long pause = System.nanoTime() - floodEnd < 0 ? Math.min(left, FLOOD_PAUSE_NANOS) : left;
      if (wakeUp.tryAcquire(digests.isFilling() ? 0 : pause, TimeUnit.NANOSECONDS)) {
        return true;
      }
    }
    return false;
  }

  private void drainBetweenSteps() {
    boolean isFlood = digests.isFilling();
    digests.drainTo(measurements::onDigest);
    if (isFlood) {
      floodEnd = System.nanoTime() + DIGEST_INTERVAL.toNanos();
    }
  }

  private void goDown(SwitchException cause) {
    if (!Objects.equals(outage, cause.getMessage()) && !Thread.currentThread().isInterrupted()) {
      incidents.add("the switch is down: " + cause.getMessage());
    }
    outage = Objects.toString(cause.getMessage());
    close();
  }

  private void apply(Change change) throws SwitchException {
    digests.drainTo(measurements::onDigest);
    continuity.rest();
    pollInterval = change.pollInterval();
    List<Measurement> fresh = measurements.replaceBy(change.measurements());
    if (target != null) {
      measurements.attach(target, fresh);
    }
  }

  private void poll() throws SwitchException {
    Switch connected = target;
    if (connected == null) {
      connected = connector.connect(digests);
      target = connected;
      if (continuity.noticesRestart(connected)) {
        incidents.add("the switch came back empty; what it counted after the last poll is lost");
      }
      measurements.attach(connected);
      connections++;
    }
    connected.checkAlive();
    measurements.poll(connected);
    lastPoll = Instant.now();
    continuity.onPolled();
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
                    .withAll(continuity.gaps())
                    .with("last_poll", lastPoll == null ? null : lastPoll.toString()))
            .withAll(inputFields)
            .with("measurements", measurements.describe())
            .withAll(measurements.status())
            .with("state", continuity.state())
            .withAll(incidents.status())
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
    metrics.addAll(continuity.metrics());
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
