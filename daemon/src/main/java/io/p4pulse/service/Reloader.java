package io.p4pulse.service;

import com.google.common.hash.Hashing;
import io.p4pulse.assembly.Configs;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.YamlText;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the config again: when its file has changed, or on request. It has a thread of its own. */
final class Reloader implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Reloader.class);
  private static final long LOOK_MILLIS = 500;

  /** Puts a valid config into effect, or refuses it whole. */
  interface Applier {
    void apply(ConfigFile file) throws ConfigException, InterruptedException;
  }

  private record Outcome(@Nullable String failure, Instant lastSuccess, long attempts) {}

  private final Path path;
  private final Applier applier;
  private final Incidents incidents;
  private final Semaphore wakeUp = new Semaphore(0);
  private final Thread thread = new Thread(this::watch, "reload");
  private @Nullable CompletableFuture<Optional<String>> requested;
  private volatile Outcome outcome = new Outcome(null, Instant.now(), 0);
  private String tried;

  /** The content is what the running config was read from. */
  Reloader(Path path, byte[] content, Applier applier, Incidents incidents) {
    this.path = path;
    this.applier = applier;
    this.incidents = incidents;
    tried = fingerprint(content);
    thread.setDaemon(true);
  }

  void start() {
    thread.start();
  }

  /** Gives the reason if it fails. Requests that wait together share one reload. */
  synchronized CompletableFuture<Optional<String>> request() {
    if (requested == null) {
      requested = new CompletableFuture<>();
      wakeUp.release();
    }
    return requested;
  }

  Document describe() {
    Outcome last = outcome;
    return Document.EMPTY
        .with("file", path.toString())
        .with("reloads", last.attempts())
        .with("last_reload_successful", last.failure() == null)
        .with("reason", last.failure())
        .with("last_success", last.lastSuccess().toString());
  }

  List<Metric> metrics() {
    Outcome last = outcome;
    return metrics(last.failure() == null, last.lastSuccess());
  }

  static List<Metric> metrics(boolean isSuccessful, Instant lastSuccess) {
    return List.of(
        Metric.gauge(
            "p4pulse_config_last_reload_successful",
            "Whether the config was taken up when it was last read.",
            isSuccessful ? 1 : 0),
        Metric.gauge(
            "p4pulse_config_last_reload_success_timestamp_seconds",
            "When the running config was read.",
            lastSuccess.toEpochMilli() / 1e3));
  }

  @Override
  public void close() {
    thread.interrupt();
  }

  // Content is compared, not times, so a rename and a swapped symlink count too. It must stand
  // still from one look to the next, or else it may be half written.
  private void watch() {
    String before = tried;
    try {
      while (true) {
        CompletableFuture<Optional<String>> asked =
            wakeUp.tryAcquire(LOOK_MILLIS, TimeUnit.MILLISECONDS) ? takeRequest() : null;
        Reading reading = Reading.of(path);
        if (asked != null || (reading.mark().equals(before) && !before.equals(tried))) {
          reload(reading);
        }
        if (asked != null) {
          asked.complete(Optional.ofNullable(outcome.failure()));
        }
        before = reading.mark();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized @Nullable CompletableFuture<Optional<String>> takeRequest() {
    CompletableFuture<Optional<String>> asked = requested;
    requested = null;
    return asked;
  }

  private void reload(Reading reading) throws InterruptedException {
    tried = reading.mark();
    Outcome last = outcome;
    try {
      applier.apply(Configs.parse(path.toString(), reading.source().get()));
      outcome = new Outcome(null, Instant.now(), last.attempts() + 1);
      LOG.info("reloaded the config");
    } catch (ConfigException | RuntimeException e) {
      String reason = e instanceof ConfigException ? String.valueOf(e.getMessage()) : e.toString();
      incidents.add("the old config stays: " + reason);
      outcome = new Outcome(reason, last.lastSuccess(), last.attempts() + 1);
    }
  }

  private static String fingerprint(byte[] content) {
    return Hashing.sha256().hashBytes(content).toString();
  }

  private interface Source {
    byte[] get() throws ConfigException;
  }

  /** The file's content, or why it has none. The mark tells one reading from another. */
  private record Reading(String mark, Source source) {
    static Reading of(Path path) {
      try {
        byte[] content = YamlText.read(path);
        return new Reading(fingerprint(content), () -> content);
      } catch (ConfigException e) {
        return new Reading(
            String.valueOf(e.getMessage()),
            () -> {
              throw e;
            });
      }
    }
  }
}
