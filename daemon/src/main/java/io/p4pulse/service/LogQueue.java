package io.p4pulse.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.p4pulse.Printable;
import io.p4pulse.snapshot.Metric;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Replaces standard error with a bounded queue, so that no thread blocks when nothing reads the
 * log. When the queue is full, lines are dropped and counted.
 */
final class LogQueue extends OutputStream {
  static final int CAPACITY = 1024;
  private static final long FLUSH_TIMEOUT_SECONDS = 2;
  private static final AtomicLong DROPPED = new AtomicLong();

  private final PrintStream stderr = System.err;
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private final ThreadPoolExecutor writer =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(CAPACITY),
          new ThreadFactoryBuilder().setNameFormat("log").setDaemon(true).build(),
          LogQueue::onRejected);

  private LogQueue() {}

  /** Redirects standard error to a new queue, until that queue is closed. */
  static LogQueue install() {
    LogQueue queue = new LogQueue();
    System.setErr(
        new PrintStream(queue, false, UTF_8) {
          // The logger prints every message with this method, so control characters in quoted text
          // are escaped here.
          @Override
          public void println(@Nullable String message) {
            super.println(Printable.line(String.valueOf(message)));
          }
        });
    return queue;
  }

  static Metric metric() {
    return Metric.counter(
        "p4pulse_log_lines_dropped",
        "Log lines that were dropped because standard error was not read fast enough.",
        DROPPED.doubleValue());
  }

  @Override
  public synchronized void write(int next) {
    line.write(next);
    if (next == '\n') {
      byte[] whole = line.toByteArray();
      line.reset();
      writer.execute(() -> stderr.write(whole, 0, whole.length));
    }
  }

  @Override
  public void close() {
    writer.shutdown();
    if (!Uninterruptibles.awaitTerminationUninterruptibly(
        writer, FLUSH_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
      DROPPED.addAndGet(writer.shutdownNow().size());
    }
    System.setErr(stderr);
  }

  private static void onRejected(Runnable write, ThreadPoolExecutor writer) {
    if (writer.isShutdown()) {
      write.run();
    } else {
      DROPPED.incrementAndGet();
    }
  }
}
