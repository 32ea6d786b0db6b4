package io.p4pulse.export;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Isolates the kinds of HTTP request from each other. Scrapes and queries each have their own
 * thread, queue and memory limit for responses. A scrape therefore never waits for a query, a query
 * never waits for a scrape, and a health check waits for neither.
 */
final class Workers implements AutoCloseable {
  static final int MAX_WAITING = 48;

  /** The kinds of request, by how much work they need. */
  enum Kind {
    /** Answered at once on the network thread, such as a health check. */
    LIGHT,
    SCRAPE,
    QUERY
  }

  private final ExecutorService scrapes = newThread("http-scrapes");
  private final ExecutorService queries = newThread("http-queries");
  private final Map<Kind, PendingResponses> pending = new EnumMap<>(Kind.class);
  private final Counter dropped;

  Workers(MeterRegistry registry) {
    dropped =
        Counter.builder("p4pulse.http.dropped.responses")
            .description(
                "Responses that p4pulse's HTTP server aborted to free memory, because the client"
                    + " did not read them in time.")
            .register(registry);
  }

  /** Returns false if too many requests of this kind are waiting already. */
  boolean submit(Kind kind, Runnable work) {
    if (kind == Kind.LIGHT) {
      work.run();
      return true;
    }
    try {
      (kind == Kind.SCRAPE ? scrapes : queries).execute(work);
      return true;
    } catch (RejectedExecutionException e) {
      return false;
    }
  }

  PendingResponses pendingResponses(Kind kind) {
    return pending.computeIfAbsent(kind, unused -> new PendingResponses(dropped));
  }

  @Override
  public void close() {
    scrapes.shutdownNow();
    queries.shutdownNow();
  }

  private static ExecutorService newThread(String name) {
    return new ThreadPoolExecutor(
        1,
        1,
        0,
        TimeUnit.SECONDS,
        new ArrayBlockingQueue<>(MAX_WAITING),
        new DefaultThreadFactory(name, true));
  }
}
