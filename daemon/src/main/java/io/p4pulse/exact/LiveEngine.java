package io.p4pulse.exact;

import io.p4pulse.Internal;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.FrameSink;
import io.p4pulse.health.Archive;
import io.p4pulse.health.Monitor;
import io.p4pulse.health.MonitorReports;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Connector;
import io.p4pulse.target.Switch;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The exact engine inside the daemon. One thread feeds it frames, and the agent polls it through
 * one {@link Measurement} for each report. A lock lets only one of the two threads use the engine
 * at a time, and the agent also waits for the engine's workers.
 */
@Internal
public final class LiveEngine implements FrameSink, AutoCloseable {
  // Building the list reads every connection, so it is done only this often, unless there are few
  // connections.
  private static final long LISTING_INTERVAL = Duration.ofSeconds(5).toNanos();
  private static final int MAX_CONNECTIONS_LISTED_EACH_POLL = 1000;

  private final ReentrantLock lock = new ReentrantLock(true);
  private final CountDownLatch firstPoll = new CountDownLatch(1);
  private final ExactEngine engine;
  private final EngineReports reports;
  private final MonitorReports monitorReports;
  private final Duration horizon;
  private final List<Measurement> measurements = new ArrayList<>();
  private @Nullable ConnectionLog listed;
  private long listedAt;
  private boolean hasEnded;

  /** Creates an engine that has no threads of its own. */
  public LiveEngine(FrameParser parser, EngineSettings settings, WindowClock clock) {
    this(parser, settings, clock, 1);
  }

  /**
   * Creates an engine that uses this many threads, including the one that feeds it. With more than
   * one thread, the caller must close the engine.
   *
   * @param clock the host's clock, or that of a capture which is being replayed
   */
  public LiveEngine(FrameParser parser, EngineSettings settings, WindowClock clock, int threads) {
    Retention retention = Retention.ofDaemon(clock);
    horizon = retention.horizon();
    engine = new ExactEngine(parser, settings, threads, retention, new SteadyClock(clock));
    reports = new EngineReports(engine);
    monitorReports = new MonitorReports(engine.aggregator.monitor);
    EngineReports.MEASUREMENTS.forEach(name -> measurements.add(new Part(name)));
    measurements.add(new HealthPart());
  }

  /** Returns the measurements. They are the same objects after a reload. */
  public List<Measurement> measurements() {
    return List.copyOf(measurements);
  }

  /** What the agent connects to in place of a switch. Each poll brings the engine up to date. */
  public Connector connector() {
    return digests -> new NoSwitch(() -> locked(this::onPoll));
  }

  public void reconfigure(FrameParser parser, EngineSettings settings) {
    locked(() -> engine.reconfigure(parser, settings));
  }

  @Override
  public void awaitFirstPoll() throws InterruptedException {
    firstPoll.await();
  }

  @Override
  public void accept(Frame frame) {
    lock.lock();
    try {
      engine.accept(frame);
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void endInput() {
    locked(
        () -> {
          hasEnded = true;
          listed = null;
          engine.endInput();
        });
  }

  /** Ends the engine's threads. The results can still be read. */
  @Override
  public void close() {
    engine.close();
  }

  private void onPoll() {
    if (!hasEnded) {
      engine.catchUp();
    }
    firstPoll.countDown();
  }

  private ConnectionLog connections() {
    ConnectionLog latest = listed;
    if (latest == null
        || (!hasEnded
            && (engine.sum(shard -> shard.context.totals.connections)
                    <= MAX_CONNECTIONS_LISTED_EACH_POLL
                || System.nanoTime() - listedAt >= LISTING_INTERVAL))) {
      long oldest =
          horizon.equals(Monitor.FOREVER) ? 0 : engine.aggregator.monitor.now() - horizon.toNanos();
      ConnectionLog ended = engine.aggregator.endedConnections;
      ended.forgetBefore(oldest);
      latest = ended.with(engine.liveConnections().filter(each -> each.lastSeen >= oldest));
      listed = latest;
      listedAt = System.nanoTime();
    }
    return latest;
  }

  private void locked(Runnable work) {
    getLocked(
        () -> {
          work.run();
          return true;
        });
  }

  private <T> T getLocked(Supplier<T> query) {
    lock.lock();
    try {
      if (!hasEnded) {
        engine.awaitWorkers();
      }
      return query.get();
    } finally {
      lock.unlock();
    }
  }

  /** One report of the engine, as the measurement of the same name. */
  private class Part implements Measurement {
    private final String name;

    Part(String name) {
      this.name = name;
    }

    @Override
    public String name() {
      return name;
    }

    @Override
    public List<RegisterNeed> needs() {
      return List.of();
    }

    @Override
    public void attach(Switch target) {}

    @Override
    public void poll(Switch target) {}

    @Override
    public Report report() {
      return getLocked(() -> reports.of(name, hasEnded));
    }
  }

  /** The findings and the lists, and all that concerns the engine as a whole. */
  private final class HealthPart extends Part implements Archive.User {
    HealthPart() {
      super(EngineReports.HEALTH);
    }

    @Override
    public void keepHistoryIn(Archive archive) {
      locked(() -> engine.aggregator.monitor.keepHistoryIn(archive));
    }

    @Override
    public void saveHistory() {
      locked(
          () -> {
            if (!hasEnded) {
              engine.catchUp();
              engine.aggregator.monitor.saveHistory();
            }
          });
    }

    @Override
    public void reportTo(Consumer<Event> sink) {
      locked(() -> engine.aggregator.reportTo(event -> forward(event, sink)));
    }

    @Override
    public Report report() {
      return getLocked(() -> reports.health(connections()));
    }

    @Override
    public List<Report> furtherReports() {
      return getLocked(
          () -> {
            ConnectionLog connections =
                Objects.requireNonNullElseGet(listed, LiveEngine.this::connections);
            return reports.lists(
                monitorReports.current(
                    engine.settings.prefixes(), hasEnded, reports.verdictDetails(connections)),
                connections);
          });
    }

    @Override
    public List<String> furtherNames() {
      return EngineReports.LISTS;
    }

    @Override
    public Document status() {
      return getLocked(
          () ->
              Document.EMPTY
                  .with(
                      "slas",
                      engine.settings.isEnabled("rtt")
                          ? engine.aggregator.slas.status()
                          : List.of())
                  .with("warnings", reports.warnings()));
    }

    @Override
    public List<Sizing> sizing() {
      return getLocked(
          () ->
              Stream.concat(
                      engine.aggregator.slowSamples.sizing().stream(),
                      engine.aggregator.reordering.totals().sizing().stream())
                  .toList());
    }

    private void forward(Event event, Consumer<Event> sink) {
      String section =
          switch (event.kind()) {
            case "slow_sample" -> "rtt";
            case "prefix_report" -> "reordering";
            default -> EngineReports.HEALTH;
          };
      if (engine.settings.isEnabled(section)) {
        sink.accept(event);
      }
    }
  }
}
