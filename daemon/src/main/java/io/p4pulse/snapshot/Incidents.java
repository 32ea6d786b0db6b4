package io.p4pulse.snapshot;

import com.google.common.base.Ascii;
import io.p4pulse.Printable;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs errors, and keeps the most recent ones for the status. These are the daemon's own errors,
 * not the network incidents of the health package. This class is thread-safe.
 */
public final class Incidents {
  private static final Logger LOG = LoggerFactory.getLogger(Incidents.class);
  private static final int MAX_ERRORS = 20;
  private static final int MAX_MESSAGE_LENGTH = 2000;

  private final Deque<Document> latest = new ArrayDeque<>();

  /**
   * Records an error. The message is shortened and put on one line, because it may quote a file or
   * a server.
   */
  public void add(String message) {
    String line =
        Printable.line(Ascii.truncate(message, MAX_MESSAGE_LENGTH, "...").replace("\n", "; "));
    synchronized (this) {
      latest.addFirst(Document.EMPTY.with("time", Instant.now().toString()).with("message", line));
      if (latest.size() > MAX_ERRORS) {
        latest.removeLast();
      }
    }
    // Logging may block, so it happens outside the lock, which every HTTP request needs.
    LOG.warn(line);
  }

  /** The status field {@code recent_errors}, with the newest error first. */
  public synchronized Document status() {
    return Document.EMPTY.with("recent_errors", List.copyOf(latest));
  }
}
