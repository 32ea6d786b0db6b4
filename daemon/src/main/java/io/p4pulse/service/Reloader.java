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

/** Reloads the config when its files have changed, or on request. It runs on its own thread. */
final class Reloader implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Reloader.class);
  // A changed file must stay the same for this many further checks, because it may be only partly
  // written.
  static final int STABLE_CHECKS = 4;

  /** Applies a config, or rejects all of it. */
  interface Applier {
    /**
     * Returns the other files that the config refers to. A change to any of them also causes a
     * reload.
     */
    List<Path> apply(byte[] content, boolean wasRequested)
        throws ConfigException, InterruptedException;
  }

  private record Outcome(@Nullable String failure, Instant lastSuccess, long attempts) {}

  /**
   * Identifies one state of the watched files. The config file is compared by its content, not by
   * its modification time.
   *
   * @param others the size, modification time and inode of each other file, so that a rename or a
   *     replaced symlink counts as a change
   */
  private record FilesState(String config, Map<Path, String> others) {}

  private final Path path;
  private final Applier applier;
  private final Incidents incidents;
  private final Semaphore wakeUp = new Semaphore(0);
  private @Nullable Thread thread;
  private @Nullable CompletableFuture<Optional<String>> requested;
  private volatile Outcome outcome = new Outcome(null, Instant.now(), 0);
  private FilesState lastAttempted;
  private FilesState lastSeen;
  private int stableChecks;

  /** The content and the other files are those from which the running config was read. */
  Reloader(Path path, byte[] content, List<Path> others, Applier applier, Incidents incidents) {
    this.path = path;
    this.applier = applier;
    this.incidents = incidents;
    lastAttempted = new FilesState(fingerprint(content), Maps.toMap(others, Reloader::stamp));
    lastSeen = lastAttempted;
  }

  void start(Duration checkInterval) {
    thread = new Thread(() -> watch(checkInterval), "reload");
    thread.setDaemon(true);
    thread.start();
  }

  /**
   * Requests a reload. The result is the reason for the failure, or empty on success. Requests that
   * are waiting at the same time share one reload.
   */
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
            "Whether the last attempt to load the config succeeded.",
            isSuccessful ? 1 : 0),
        Metric.gauge(
            "p4pulse_config_last_reload_success_timestamp_seconds",
            "Unix time at which the running config was loaded.",
            lastSuccess.toEpochMilli() / 1e3));
  }

  @Override
  public void close() {
    if (thread != null) {
      thread.interrupt();
    }
  }

  /** Reloads if that was requested, or if the files have changed and then stayed the same. */
  void check(boolean isRequested) throws InterruptedException {
    Reading reading = Reading.of(path);
    FilesState now =
        new FilesState(reading.id(), Maps.toMap(lastAttempted.others().keySet(), Reloader::stamp));
    stableChecks = now.equals(lastSeen) ? Math.min(STABLE_CHECKS, stableChecks + 1) : 0;
    lastSeen = now;
    if (isRequested || (stableChecks == STABLE_CHECKS && !now.equals(lastAttempted))) {
      lastAttempted = now;
      reload(reading, isRequested);
    }
  }

  private void watch(Duration checkInterval) {
    try {
      while (true) {
        CompletableFuture<Optional<String>> request =
            wakeUp.tryAcquire(checkInterval.toNanos(), TimeUnit.NANOSECONDS) ? takeRequest() : null;
        check(request != null);
        if (request != null) {
          request.complete(Optional.ofNullable(outcome.failure()));
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized @Nullable CompletableFuture<Optional<String>> takeRequest() {
    CompletableFuture<Optional<String>> request = requested;
    requested = null;
    return request;
  }

  private void reload(Reading reading, boolean wasRequested) throws InterruptedException {
    Outcome last = outcome;
    try {
      List<Path> others = applier.apply(reading.source().get(), wasRequested);
      Map<Path, String> beforeReading = lastAttempted.others();
      lastAttempted =
          new FilesState(
              lastAttempted.config(),
              Maps.toMap(others, other -> beforeReading.getOrDefault(other, stamp(other))));
      outcome = new Outcome(null, Instant.now(), last.attempts() + 1);
      LOG.info("reloaded the config");
    } catch (ConfigException
        | RuntimeException
        | LinkageError
        | StackOverflowError
        | OutOfMemoryError e) {
      String reason = e instanceof ConfigException ? String.valueOf(e.getMessage()) : e.toString();
      incidents.add("the reload failed, so the old config stays: " + reason);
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

  /** The file's content, or the error from reading it. The id tells one reading from another. */
  private record Reading(String id, Source source) {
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
