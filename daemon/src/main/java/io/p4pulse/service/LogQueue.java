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
 * Stands in for standard error, so that no thread waits for a log that nobody reads. When it is
 * full, it drops lines and counts them.
 */
final class LogQueue extends OutputStream {
  static final int CAPACITY = 1024;
  private static final long LAST_LINES_SECONDS = 2;
  private static final AtomicLong DROPPED = new AtomicLong();

  private final PrintStream real = System.err;
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private final ThreadPoolExecutor writer =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(CAPACITY),
          new ThreadFactoryBuilder().setNameFormat("log").setDaemon(true).build(),
          LogQueue::refuse);

  private LogQueue() {}

  /** Until it is closed. */
  static LogQueue install() {
    LogQueue queue = new LogQueue();
    System.setErr(
        new PrintStream(queue, false, UTF_8) {
          // The logger prints each message with this method, whatever it quotes.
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
        "Lines that standard error had no room for.",
        DROPPED.doubleValue());
  }

  @Override
  public synchronized void write(int next) {
    line.write(next);
    if (next == '\n') {
      byte[] whole = line.toByteArray();
      line.reset();
      writer.execute(() -> real.write(whole, 0, whole.length));
    }
  }

  @Override
  public void close() {
    writer.shutdown();
    if (!Uninterruptibles.awaitTerminationUninterruptibly(
        writer, LAST_LINES_SECONDS, TimeUnit.SECONDS)) {
      DROPPED.addAndGet(writer.shutdownNow().size());
    }
    System.setErr(real);
  }

  private static void refuse(Runnable write, ThreadPoolExecutor writer) {
    if (writer.isShutdown()) {
      write.run();
    } else {
      DROPPED.incrementAndGet();
    }
  }
}
