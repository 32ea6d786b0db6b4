package io.p4pulse.measure;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The changes that a measurement made to its own settings. */
public final class Retunes {
  private final String subject;
  private long count;
  private @Nullable String last;

  /** The subject is a config key. */
  public Retunes(String subject) {
    this.subject = subject;
  }

  public void add(String change) {
    count++;
    last = change;
    // Not a constant, so that `analyze` seldom loads the logger.
    LoggerFactory.getLogger(Retunes.class).info("retuned {}: {}", subject, change);
  }

  public Document describe() {
    return Document.EMPTY.with("retunes", count).with("last_retune", last);
  }

  public Metric metric() {
    return Metric.counter(
            "p4pulse_retunes", "Changes that the agent made to a setting.", (double) count)
        .labelled("key", subject);
  }
}
