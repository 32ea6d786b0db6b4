package io.p4pulse.measure;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Counts and logs the changes that a measurement makes automatically to its own settings. */
public final class Retunes {
  private final String subject;
  private long count;
  private @Nullable String last;

  /** The subject is the config key of the setting that is tuned. */
  public Retunes(String subject) {
    this.subject = subject;
  }

  public void add(String change) {
    count++;
    last = change;
    // The logger is not a static field, so that `analyze` rarely has to load the logging library.
    LoggerFactory.getLogger(Retunes.class).info("retuned {}: {}", subject, change);
  }

  public Document describe() {
    return Document.EMPTY.with("retunes", count).with("last_retune", last);
  }

  public Metric metric() {
    return Metric.counter(
            "p4pulse_retunes",
            "Times that p4pulse automatically changed a setting to suit the traffic, by config"
                + " key.",
            (double) count)
        .labelled("key", subject);
  }
}
