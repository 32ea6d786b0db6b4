package io.p4pulse.snapshot;

import com.google.common.base.Ascii;
import io.p4pulse.Printable;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The latest errors, for the log and the status. Thread-safe. */
public final class Incidents {
  private static final Logger LOG = LoggerFactory.getLogger(Incidents.class);
  private static final int KEPT = 20;
  private static final int LONGEST_MESSAGE = 2000;

  private final Deque<Document> latest = new ArrayDeque<>();

  /** A message may quote a file or a server, so it is cut down to one line. */
  public void add(String message) {
    String line =
        Printable.line(Ascii.truncate(message, LONGEST_MESSAGE, "...").replace("\n", "; "));
    synchronized (this) {
      latest.addFirst(Document.EMPTY.with("time", Instant.now().toString()).with("message", line));
      if (latest.size() > KEPT) {
        latest.removeLast();
      }
    }
    // Outside the lock, which every HTTP request needs: a log may block.
    LOG.warn(line);
  }

  /** Its field in the status, newest first. */
  public synchronized Document status() {
    return Document.EMPTY.with("recent_errors", List.copyOf(latest));
  }
}
