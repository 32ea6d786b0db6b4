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
 * Keeps the totals over a restart. It writes on a thread of its own, so no disk stops the agent.
 */
public final class StateFile {
  private static final Logger LOG = LoggerFactory.getLogger(StateFile.class);
  private static final int MAX_BYTES = 64 << 20;
  private static final Duration SCRAPE_PATIENCE = Duration.ofMillis(500);
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(10);

  private final Path file;
  // An empty file, for which even a full disk has room. It says that the totals are out of date.
  private final Path staleMark;
  private final String device;
  private final Incidents incidents;
  // One thread at most, which ends when it is idle.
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
  // Guarded by this object, which is never held during a write.
  private Future<?> lastWrite = CompletableFuture.completedFuture(true);
  private long busySince;
  // Only the writer uses it.
  private byte[] written = new byte[0];

  /** The totals of a device that is described otherwise are not taken up. */
  public StateFile(Path folder, String device, Incidents incidents) {
    file = folder.resolve("state.json");
    staleMark = folder.resolve("state.json.stale");
    this.device = device;
    this.incidents = incidents;
  }

  Optional<StateFormat.State> read() {
    try (InputStream in = Files.newInputStream(file)) {
      StateFormat.State state = StateFormat.decode(in.readNBytes(MAX_BYTES));
      if (state.device().equals(device)) {
        return Optional.of(
            Files.exists(staleMark) ? new StateFormat.State(device, false, state.totals()) : state);
      }
      LOG.info("{} is of another switch, so the totals start afresh", file);
    } catch (NoSuchFileException e) {
      LOG.debug("there is no {} yet", file);
    } catch (IOException e) {
      setAside(FileErrors.describe(e));
    }
    return Optional.empty();
  }

  /** What the next save will write. */
  void update(Map<String, long[]> latest) {
    totals = latest;
  }

  /** Never waits. */
  synchronized void save() {
    if (!isQueued.getAndSet(true)) {
      busySince = lastWrite.isDone() ? System.nanoTime() : busySince;
      lastWrite = writer.submit(this::write);
    }
  }

  /**
   * Saves the totals that a scrape is about to show, so that they cannot fall after a crash. It
   * waits half a second at most, and not at all for a disk that has already taken longer.
   */
  public void catchUp() {
    save();
    awaitWrite(SCRAPE_PATIENCE);
  }

  void awaitLastSave() {
    awaitWrite(STOP_PATIENCE);
  }

  private void awaitWrite(Duration patience) {
    Future<?> write;
    long left;
    synchronized (this) {
      write = lastWrite;
      left = patience.toNanos() - (System.nanoTime() - busySince);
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
        Files.deleteIfExists(staleMark);
        problem = null;
      }
    } catch (IOException e) {
      fail("cannot write " + file + ": " + FileErrors.describe(e));
    } catch (RuntimeException e) {
      fail("cannot write " + file + ": " + e);
    }
  }

  // The file is whole at every moment: the old one, or the new.
  private void replaceFile(byte[] bytes) throws IOException {
    Path draft = file.resolveSibling("state.json.new");
    try (FileChannel out =
        FileChannel.open(
            draft,
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE,
            StandardOpenOption.TRUNCATE_EXISTING)) {
      ByteBuffer rest = ByteBuffer.wrap(bytes);
      while (rest.hasRemaining()) {
        out.write(rest);
      }
      out.force(true);
    }
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
  }

  /** Any thread may call. */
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
        "Times that the totals were not saved.",
        failures.doubleValue());
  }

  private void fail(String reason) {
    failures.incrementAndGet();
    try {
      Files.write(staleMark, new byte[0]);
    } catch (IOException e) {
      LOG.debug("cannot write {} either", staleMark, e);
    }
    if (!reason.equals(problem)) {
      incidents.add(reason);
    }
    problem = reason;
  }

  private void setAside(String reason) {
    Path aside = file.resolveSibling("state.json.damaged-" + Instant.now().toEpochMilli());
    String fate = "it is now " + aside.getFileName();
    try {
      Files.move(file, aside);
    } catch (IOException e) {
      fate = "it cannot be moved either";
    }
    incidents.add("cannot use " + file + ": " + reason + "; " + fate);
  }
}
