package io.p4pulse.export;

import com.google.common.util.concurrent.Uninterruptibles;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Writes reports to a sink on a separate thread. If the sink cannot keep up, reports are dropped
 * and counted.
 */
public final class Reporter implements AutoCloseable {
  static final int CAPACITY = 16_384;

  private static final int FORMAT_VERSION = 1;
  private static final int BATCH = 1024;
  private static final long IDLE_SLEEP_MILLIS = 100;
  private static final long RETRY_MILLIS = 500;
  private static final long SHUTDOWN_TIMEOUT_MILLIS = 2000;

  private record Numbered(long number, Event event) {}

  private final Sink sink;
  private final Document origin;
  private final Incidents incidents;
  private final BlockingQueue<Numbered> queue = new ArrayBlockingQueue<>(CAPACITY);
  private final AtomicLong offered = new AtomicLong();
  private final AtomicLong written = new AtomicLong();
  private final AtomicLong dropped = new AtomicLong();
  private final Thread thread = new Thread(this::work, "reports");
  private volatile @Nullable String problem;
  private volatile boolean isClosing;

  /** {@code source} identifies this agent in every report. */
  public Reporter(Sink sink, String source, Incidents incidents) {
    this.sink = sink;
    this.incidents = incidents;
    origin =
        Document.EMPTY
            .with("version", FORMAT_VERSION)
            .with("source", source)
            .with("run", Instant.now().toString());
    thread.setDaemon(true);
    thread.start();
  }

  /** Queues a report, or drops it if the queue is full. This method never blocks. */
  public void offer(Event event) {
    if (!queue.offer(new Numbered(offered.incrementAndGet(), event))) {
      dropped.incrementAndGet();
    }
  }

  public Document describe() {
    return Document.EMPTY
        .with("written", written.get())
        .with("dropped", dropped.get())
        .with("problem", problem);
  }

  public List<Metric> metrics() {
    return List.of(
        Metric.counter(
            "p4pulse_reports_written",
            "Reports (JSON records of individual events) that were written to the report file or to"
                + " Kafka.",
            written.doubleValue()),
        Metric.counter(
            "p4pulse_reports_dropped",
            "Reports that were not written to the report file or to Kafka, because the queue was"
                + " full or the report could not be formatted.",
            dropped.doubleValue()),
        Metric.gauge(
            "p4pulse_reports_sink_up",
            "0 if the last write to the report file or to Kafka failed, or the thread that writes"
                + " the reports has stopped; otherwise 1.",
            problem == null && thread.isAlive() ? 1 : 0));
  }

  /** Stops the thread, after giving the sink a short time to write the queued reports. */
  @Override
  public void close() {
    isClosing = true;
    Uninterruptibles.joinUninterruptibly(thread, SHUTDOWN_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
    thread.interrupt();
    long left = offered.get() - written.get() - dropped.get();
    if (left > 0) {
      incidents.add(left + " reports had not reached the sink when the agent stopped");
    }
  }

  private void work() {
    try (sink) {
      while (!isClosing || !queue.isEmpty()) {
        List<Numbered> batch = new ArrayList<>();
        if (queue.drainTo(batch, BATCH) == 0) {
          Thread.sleep(IDLE_SLEEP_MILLIS);
        } else {
          deliver(batch.stream().flatMap(report -> formatOrDrop(report).stream()).toList());
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void deliver(List<String> lines) throws InterruptedException {
    while (!lines.isEmpty()) {
      try {
        sink.write(lines);
        written.addAndGet(lines.size());
        problem = null;
        return;
      } catch (IOException e) {
        fail(String.valueOf(e.getMessage()));
      } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
        // The exception's message is left out, because a library's message may quote a password.
        fail("the sink failed with " + e.getClass().getName());
      }
      Thread.sleep(RETRY_MILLIS);
    }
  }

  private void fail(String reason) {
    boolean isNew = problem == null;
    problem = reason;
    if (isNew) {
      incidents.add(reason);
    }
  }

  private Optional<String> formatOrDrop(Numbered report) {
    try {
      return Optional.of(format(report));
    } catch (RuntimeException e) {
      if (dropped.getAndIncrement() == 0) {
        incidents.add("a report of kind " + report.event().kind() + " was dropped: " + e);
      }
      return Optional.empty();
    }
  }

  private String format(Numbered report) {
    Event event = report.event();
    return Json.line(
        origin
            .with("number", report.number())
            .with("time", event.time().toString())
            .with("kind", event.kind())
            .withAll(event.fields().get()));
  }
}
