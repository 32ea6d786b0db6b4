package io.p4pulse.agent;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.FileErrors;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Saves the totals in a file, so that they survive a restart. The file is written on a separate
 * thread, so that a slow disk cannot block the agent.
 */
public final class StateFile {
  private static final Logger LOG = LoggerFactory.getLogger(StateFile.class);
  private static final int MAX_BYTES = 64 << 20;
  private static final Duration SCRAPE_TIMEOUT = Duration.ofMillis(500);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

  private final Path file;
  // A marker which says that the saved totals are out of date. It is an empty file, so it can be
  // created even on a full disk.
  private final Path staleMarker;
  private final String device;
  private final Incidents incidents;
  // The pool has at most one thread, which ends when it is idle.
  private final ExecutorService writer =
      new ThreadPoolExecutor(
          0,
          1,
          1,
          TimeUnit.MINUTES,
          new LinkedBlockingQueue<>(),
          new ThreadFactoryBuilder().setNameFormat("state").setDaemon(true).build());
  private final AtomicBoolean isQueued = new AtomicBoolean();
  private final AtomicLong failures = new AtomicLong();
  private volatile @Nullable Map<String, long[]> totals;
  private volatile @Nullable String problem;
  // These are guarded by this object's lock, which is never held during a write.
  private Future<?> lastWrite = CompletableFuture.completedFuture(true);
  private long busySince;
  // Only the writer thread uses this field.
  private byte[] written = new byte[0];

  /** Saved totals are restored only if they were saved with the same {@code device} description. */
  public StateFile(Path folder, String device, Incidents incidents) {
    file = folder.resolve("state.json");
    staleMarker = folder.resolve("state.json.stale");
    this.device = device;
    this.incidents = incidents;
  }

  Optional<StateFormat.State> read() {
    try (InputStream in = Files.newInputStream(file)) {
      StateFormat.State state = StateFormat.decode(in.readNBytes(MAX_BYTES));
      if (state.device().equals(device)) {
        return Optional.of(
            Files.exists(staleMarker)
                ? new StateFormat.State(device, false, state.totals())
                : state);
      }
      LOG.info("{} belongs to another switch, so its totals are not restored", file);
    } catch (NoSuchFileException e) {
      LOG.debug("there is no {} yet", file);
    } catch (IOException e) {
      setAside(FileErrors.describe(e));
    }
    return Optional.empty();
  }

  /** Sets the totals that the next save will write. */
  void update(Map<String, long[]> latest) {
    totals = latest;
  }

  /** Starts a save in the background, and never blocks. */
  synchronized void save() {
    if (!isQueued.getAndSet(true)) {
      busySince = lastWrite.isDone() ? System.nanoTime() : busySince;
      lastWrite = writer.submit(this::write);
    }
  }

  /**
   * Saves the totals that a scrape is about to show, so that they cannot decrease after a crash.
   * Waits at most half a second, and not at all if a write has already taken longer than that.
   */
  public void catchUp() {
    save();
    awaitWrite(SCRAPE_TIMEOUT);
  }

  void awaitLastSave() {
    awaitWrite(STOP_TIMEOUT);
  }

  private void awaitWrite(Duration timeout) {
    Future<?> write;
    long left;
    synchronized (this) {
      write = lastWrite;
      left = timeout.toNanos() - (System.nanoTime() - busySince);
    }
    try {
      Uninterruptibles.getUninterruptibly(write, left, TimeUnit.NANOSECONDS);
    } catch (ExecutionException | TimeoutException e) {
      LOG.debug("the totals are not saved yet", e);
    }
  }

  private void write() {
    isQueued.set(false);
    Map<String, long[]> latest = totals;
    if (latest == null) {
      return;
    }
    try {
      byte[] bytes = StateFormat.encode(new StateFormat.State(device, true, latest));
      if (problem != null || !Arrays.equals(bytes, written)) {
        replaceFile(bytes);
        written = bytes;
        Files.deleteIfExists(staleMarker);
        problem = null;
      }
    } catch (IOException e) {
      fail("cannot write " + file + ": " + FileErrors.describe(e));
    } catch (RuntimeException e) {
      fail("cannot write " + file + ": " + e);
    }
  }

  // The rename is atomic, so the file is always complete, with either the old or the new totals.
  private void replaceFile(byte[] bytes) throws IOException {
    Path temporary = file.resolveSibling("state.json.new");
    try (FileChannel out =
        FileChannel.open(
            temporary,
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE,
            StandardOpenOption.TRUNCATE_EXISTING)) {
      ByteBuffer rest = ByteBuffer.wrap(bytes);
      while (rest.hasRemaining()) {
        out.write(rest);
      }
      out.force(true);
    }
    Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
  }

  /** Returns the status of the state file. Any thread may call this method. */
  public synchronized Document describe() {
    return Document.EMPTY
        .with("file", file.toString())
        .with("writing", !lastWrite.isDone())
        .with("write_failures", failures.get())
        .with("problem", problem);
  }

  Metric metric() {
    return Metric.counter(
        "p4pulse_state_write_failures",
        "Number of times that the totals could not be written to the state file.",
        failures.doubleValue());
  }

  private void fail(String reason) {
    failures.incrementAndGet();
    try {
      Files.write(staleMarker, new byte[0]);
    } catch (IOException e) {
      LOG.debug("cannot write {} either", staleMarker, e);
    }
    if (!reason.equals(problem)) {
      incidents.add(reason);
    }
    problem = reason;
  }

  private void setAside(String reason) {
    Path aside = file.resolveSibling("state.json.damaged-" + Instant.now().toEpochMilli());
    String outcome = "it was renamed to " + aside.getFileName();
    try {
      Files.move(file, aside);
    } catch (IOException e) {
      outcome = "it could not be renamed either";
    }
    incidents.add("cannot use " + file + ": " + reason + "; " + outcome);
  }
}
