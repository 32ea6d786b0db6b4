package io.p4pulse.agent;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.p4pulse.Internal;
import io.p4pulse.measure.Measurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.target.Access;
import io.p4pulse.target.BackupException;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a switch programmed, polls its measurements, and publishes the results as a snapshot. One
 * thread runs the agent, and any thread may read the snapshot.
 */
public final class Agent implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Agent.class);
  private static final String NOT_CONNECTED = "not connected yet";

  /** A requested change of the measurements. The refusal is set before the latch is released. */
  private record Change(
      List<Measurement> measurements,
      Duration pollInterval,
      boolean mayBeRefused,
      AtomicReference<String> refusal,
      CountDownLatch done) {}

  private final Connector connector;
  private final Access access;
  private final MeasurementSet measurements;
  private final Incidents incidents = new Incidents();
  private final Checkpoints checkpoints;
  private final Queue<Change> changes = new ConcurrentLinkedQueue<>();
  private final Queue<CountDownLatch> waiters = new ConcurrentLinkedQueue<>();
  private final IdleWait idleWait;
  private final Document identity;
  private final Supplier<Document> input;
  private final DigestQueue digests = new DigestQueue();
  private final Backoff backoff = new Backoff();
  private final BlindSpotWatch blindSpots = new BlindSpotWatch();
  private final HostClockWatch hostClock = new HostClockWatch(incidents);
  private Timers timers = new Timers(new CompositeMeterRegistry());
  private Duration pollInterval;
  private volatile @Nullable Session session;
  private boolean isBackup;
  private @Nullable String outage = NOT_CONNECTED;
  private @Nullable Instant lastPoll;
  private long connections;
  private volatile Snapshot snapshot;

  /**
   * Creates an agent, which connects at its first step.
   *
   * @param identity the status fields that describe the switch
   * @param input supplies further status fields, and is called before each poll
   */
  public Agent(
      Connector connector,
      List<Measurement> measurements,
      Duration pollInterval,
      Document identity,
      Supplier<Document> input) {
    this(connector, Access.OWN, measurements, pollInterval, identity, input);
  }

  /** With {@link Access#OBSERVE}, the measurements never write, whatever the connector allows. */
  public Agent(
      Connector connector,
      Access access,
      List<Measurement> measurements,
      Duration pollInterval,
      Document identity,
      Supplier<Document> input) {
    this.access = access;
    this.connector = connector;
    this.measurements = new MeasurementSet(measurements, incidents);
    checkpoints = new Checkpoints(this.measurements);
    idleWait = new IdleWait(digests, this.measurements);
    this.pollInterval = pollInterval;
    this.identity = identity;
    this.input = input;
    snapshot = describe(input.get());
  }

  /** Returns the latest snapshot, which shows the switch as down while a call to it is overdue. */
  public Snapshot snapshot() {
    Snapshot latest = snapshot;
    return Optional.ofNullable(session)
        .filter(open -> latest.outage() == null)
        .flatMap(Session::overdue)
        .map(reason -> SwitchState.asDown(latest, reason))
        .orElse(latest);
  }

  public Incidents incidents() {
    return incidents;
  }

  /** Continues from the totals in the file, and saves them there. Call before the first step. */
  public void keepStateIn(StateFile file) {
    checkpoints.keepIn(file);
  }

  /** Times the polls and the switch calls in this registry. Call before the first step. */
  @Internal
  public void timeIn(MeterRegistry registry) {
    timers = new Timers(registry);
  }

  /** Sends events to the sink, which must never block. Call this before the first step. */
  public void reportTo(Consumer<Event> sink) {
    measurements.reportTo(sink);
  }

  /**
   * Makes the next step change to these measurements. Those that are already running continue. Any
   * thread may call this method. The latch is released after that step.
   */
  public CountDownLatch reconfigure(List<Measurement> wanted, Duration interval) {
    return submit(wanted, interval, false).done();
  }

  /**
   * Like {@link #reconfigure}, but changes nothing if a new measurement does not fit the switch
   * while the one that it replaces does. Waits for the step, and returns the reason if nothing was
   * changed. The agent's own thread must not call this method.
   */
  public Optional<String> reconfigureIfItFits(List<Measurement> wanted, Duration interval)
      throws InterruptedException {
    Change change = submit(wanted, interval, true);
    change.done().await();
    return Optional.ofNullable(change.refusal().get());
  }

  /** Starts a step at once, and releases the latch after it. Any thread may call this method. */
  public CountDownLatch stepSoon() {
    CountDownLatch done = new CountDownLatch(1);
    waiters.add(done);
    idleWait.wake();
    return done;
  }

  /** Runs steps until the thread is interrupted. */
  public void run() throws InterruptedException {
    run(() -> {});
  }

  /**
   * Runs steps until the thread is interrupted, and calls {@code beat} after each piece of work.
   */
  public void run(Runnable beat) throws InterruptedException {
    while (!Thread.interrupted()) {
      long due = System.nanoTime() + step().toNanos();
      long pace = measurements.pace(IdleWait.DIGEST_INTERVAL).toNanos();
      beat.run();
      for (long left = due - System.nanoTime();
          left > 0 && !idleWait.idle(Math.min(left, pace));
          left = due - System.nanoTime()) {
        tend();
        beat.run();
      }
    }
    throw new InterruptedException();
  }

  /** Connects if needed, polls, and publishes a snapshot. Returns the time to the next step. */
  public Duration step() {
    // Read first, so that an input is reported as finished only after all its packets are counted.
    Document inputBeforePoll = input.get();
    Timer.Sample start = timers.start();
    boolean wasUp = outage == null;
    Change change = changes.poll();
    CountDownLatch waiter = waiters.poll();
    Duration pause;
    try {
      if (change != null) {
        apply(change);
      }
      poll();
      pause = pollInterval;
      if (outage != null) {
        LOG.info(Snapshot.stateWhenUp(inputBeforePoll));
      }
      outage = null;
      isBackup = false;
      backoff.reset();
    } catch (SwitchException e) {
      goDown(e);
      pause = backoff.next();
    } catch (RuntimeException e) {
      // After an unexpected exception in the switch client, the agent reconnects.
      if (wasUp) {
        LOG.warn("unexpected exception in the switch client", e);
      }
      goDown(new SwitchException("an internal error in p4pulse's switch client: " + e));
      pause = backoff.next();
    }
    noteStall(wasUp);
    checkpoints.recordAvailability(wasUp, outage == null);
    digests.drainTo(measurements::onDigest);
    snapshot = describe(inputBeforePoll);
    timers.onPolled(start, outage == null);
    if (change != null) {
      change.done().countDown();
    }
    if (waiter != null) {
      waiter.countDown();
    }
    return pause;
  }

  /** Does the work between two steps. It publishes a snapshot only if the switch goes down. */
  public void tend() {
    try {
      Session open = session;
      if (open != null) {
        measurements.tend(open.target());
      }
    } catch (SwitchException e) {
      goDown(e);
      checkpoints.recordAvailability(true, false);
      snapshot = describe(input.get());
    }
    idleWait.drainDigests();
  }

  /** Closes the connection. The switch keeps its program and continues to measure. */
  @Override
  public void close() {
    disconnect();
    checkpoints.close();
  }

  private void disconnect() {
    checkpoints.beforeChange();
    Session open = session;
    session = null;
    if (open != null) {
      open.target().close();
    }
  }

  private Change submit(List<Measurement> wanted, Duration interval, boolean mayBeRefused) {
    Change change =
        new Change(wanted, interval, mayBeRefused, new AtomicReference<>(), new CountDownLatch(1));
    changes.add(change);
    idleWait.wake();
    return change;
  }

  // While a call is overdue, the snapshot shows the switch as down, so a stall counts as an outage.
  private void noteStall(boolean wasUp) {
    Session open = session;
    Duration stall = open == null ? Duration.ZERO : open.takeStall();
    if (wasUp && !stall.isZero()) {
      checkpoints.onStall(stall);
      incidents.add(
          "the switch did not answer for %d s, and is up again".formatted(stall.toSeconds()));
    }
  }

  private void goDown(SwitchException cause) {
    isBackup = cause instanceof BackupException;
    if (!Objects.equals(outage, cause.getMessage()) && !Thread.currentThread().isInterrupted()) {
      incidents.add(Snapshot.state(cause.getMessage(), isBackup));
    }
    outage = Objects.toString(cause.getMessage());
    disconnect();
  }

  private void apply(Change change) throws SwitchException {
    if (change.mayBeRefused() && isRefused(change)) {
      return;
    }
    digests.drainTo(measurements::onDigest);
    checkpoints.beforeChange();
    pollInterval = change.pollInterval();
    List<Supervisor> added = measurements.replaceBy(change.measurements());
    Session open = session;
    if (open != null && open.isObserved()) {
      open.forgetRules();
      measurements.attach(open.target());
    } else if (open != null) {
      measurements.attach(open.target(), added);
    }
  }

  // An observer accepts any config, because the other controller may be about to write its rules.
  private boolean isRefused(Change change) {
    Session open = session;
    try {
      if (open != null && !open.isObserved()) {
        measurements
            .refusalOf(change.measurements(), open.target())
            .ifPresent(change.refusal()::set);
      }
    } catch (SwitchException e) {
      goDown(e);
    }
    return change.refusal().get() != null;
  }

  private void poll() throws SwitchException {
    Session open = session;
    if (open == null) {
      open = new Session(connector.connect(digests), access, timers);
      session = open;
      attach(open);
      connections++;
    }
    open.target().checkAlive();
    if (open.rulesHaveChanged()) {
      attach(open);
    }
    measurements.poll(open.target());
    lastPoll = Instant.now();
    checkpoints.onPolled();
  }

  private void attach(Session open) throws SwitchException {
    if (checkpoints.detectRestart(open.target())) {
      incidents.add(
          "the switch came back empty, probably after a restart; what it counted after the last"
              + " poll is lost");
    }
    measurements.attach(open.target());
  }

  private Snapshot describe(Document inputFields) {
    Session open = session;
    MeasurementSet.Summary summary = measurements.summary(outage == null);
    blindSpots.observe(summary.reports(), System.nanoTime());
    Document status =
        Document.EMPTY
            .with(
                "switch",
                identity
                    .with("up", outage == null)
                    .with("backup", isBackup)
                    .with("reason", outage)
                    .withAll(open == null ? Document.EMPTY : open.describe())
                    .with("connections", connections)
                    .withAll(checkpoints.gaps())
                    .with("last_poll", lastPoll == null ? null : lastPoll.toString()))
            .withAll(inputFields)
            .withAll(summary.status())
            .withAll(blindSpots.status())
            .with("state", checkpoints.state())
            .withAll(incidents.status())
            .with(
                "digests",
                Document.EMPTY
                    .with("received", digests.received())
                    .with("dropped", digests.dropped()));
    return new Snapshot(
        outage, status, metrics(summary), summary.reports(), summary.withoutReport());
  }

  private List<Metric> metrics(MeasurementSet.Summary summary) {
    List<Metric> metrics = new ArrayList<>(summary.metrics());
    metrics.addAll(checkpoints.metrics());
    metrics.addAll(blindSpots.metrics());
    metrics.addAll(hostClock.check());
    metrics.addAll(SwitchState.metrics(outage == null, isBackup));
    metrics.addAll(SwitchState.activity(connections, digests, lastPoll));
    return metrics;
  }
}
