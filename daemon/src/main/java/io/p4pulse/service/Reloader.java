package io.p4pulse.service;

import com.google.common.collect.Maps;
import com.google.common.hash.Hashing;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.YamlText;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.FileErrors;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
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
  // A file must be the same at so many more looks, or else it may be half written.
  static final int QUIET_LOOKS = 4;

  /** Puts a config into effect, or refuses it whole. */
  interface Applier {
    /** Returns the other files that the config has read, whose changes count too. */
    List<Path> apply(byte[] content, boolean wasAsked) throws ConfigException, InterruptedException;
  }

  private record Outcome(@Nullable String failure, Instant lastSuccess, long attempts) {}

  /**
   * Tells one state of the files from another. The config's own content is compared, not its time.
   *
   * @param others the size, time and inode of each, so that a rename or a swapped symlink counts
   */
  private record Mark(String config, Map<Path, String> others) {}

  private final Path path;
  private final Applier applier;
  private final Incidents incidents;
  private final Semaphore wakeUp = new Semaphore(0);
  private @Nullable Thread thread;
  private @Nullable CompletableFuture<Optional<String>> requested;
  private volatile Outcome outcome = new Outcome(null, Instant.now(), 0);
  private Mark tried;
  private Mark seen;
  private int quietLooks;

  /** The content and the other files are what the running config was read from. */
  Reloader(Path path, byte[] content, List<Path> others, Applier applier, Incidents incidents) {
    this.path = path;
    this.applier = applier;
    this.incidents = incidents;
    tried = new Mark(fingerprint(content), Maps.toMap(others, Reloader::stamp));
    seen = tried;
  }

  void start(Duration betweenLooks) {
    thread = new Thread(() -> watch(betweenLooks), "reload");
    thread.setDaemon(true);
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
    if (thread != null) {
      thread.interrupt();
    }
  }

  /** Reloads if it is asked to, or if the files have changed and then stood still. */
  void look(boolean isAsked) throws InterruptedException {
    Reading reading = Reading.of(path);
    Mark now = new Mark(reading.mark(), Maps.toMap(tried.others().keySet(), Reloader::stamp));
    quietLooks = now.equals(seen) ? Math.min(QUIET_LOOKS, quietLooks + 1) : 0;
    seen = now;
    if (isAsked || (quietLooks == QUIET_LOOKS && !now.equals(tried))) {
      tried = now;
      reload(reading, isAsked);
    }
  }

  private void watch(Duration betweenLooks) {
    try {
      while (true) {
        CompletableFuture<Optional<String>> asked =
            wakeUp.tryAcquire(betweenLooks.toNanos(), TimeUnit.NANOSECONDS) ? takeRequest() : null;
        look(asked != null);
        if (asked != null) {
          asked.complete(Optional.ofNullable(outcome.failure()));
        }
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

  private void reload(Reading reading, boolean wasAsked) throws InterruptedException {
    Outcome last = outcome;
    try {
      List<Path> others = applier.apply(reading.source().get(), wasAsked);
      Map<Path, String> beforeReading = tried.others();
      tried =
          new Mark(
              tried.config(),
              Maps.toMap(others, other -> beforeReading.getOrDefault(other, stamp(other))));
      outcome = new Outcome(null, Instant.now(), last.attempts() + 1);
      LOG.info("reloaded the config");
    } catch (ConfigException
        | RuntimeException
        | LinkageError
        | StackOverflowError
        | OutOfMemoryError e) {
      String reason = e instanceof ConfigException ? String.valueOf(e.getMessage()) : e.toString();
      incidents.add("the old config stays: " + reason);
      outcome = new Outcome(reason, last.lastSuccess(), last.attempts() + 1);
    }
  }

  private static String stamp(Path file) {
    try {
      BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
      return found.size() + " " + found.lastModifiedTime() + " " + found.fileKey();
    } catch (IOException e) {
      return FileErrors.describe(e);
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
