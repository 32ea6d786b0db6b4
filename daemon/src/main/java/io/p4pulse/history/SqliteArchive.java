package io.p4pulse.history;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.p4pulse.Internal;
import io.p4pulse.health.Archive;
import io.p4pulse.health.Counter;
import io.p4pulse.health.FindingRecord;
import io.p4pulse.health.IncidentRecord;
import io.p4pulse.health.StoredPoint;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.FileErrors;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteErrorCode;

/**
 * The history on disk, in {@code history.db}. The archive writes on a thread of its own. A fault of
 * the disk or of the file never stops the measurements: the archive reports the fault, renames a
 * damaged file, and continues.
 */
@Internal
public final class SqliteArchive implements Archive, AutoCloseable {
  static final String FILE_NAME = "history.db";

  private static final int MAX_WAITING_POINTS = 50_000;
  private static final int MAX_WAITING_BATCHES = 2000;
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(20);
  private static final Set<Integer> CODES_OF_DAMAGE =
      Set.of(
          SQLiteErrorCode.SQLITE_CORRUPT.code,
          SQLiteErrorCode.SQLITE_NOTADB.code,
          SQLiteErrorCode.SQLITE_ERROR.code);

  private interface Query<T> {
    List<T> run(Database database) throws SQLException;
  }

  private final Path path;
  private final HistorySettings settings;
  private final List<Counter> counters;
  private final Incidents errors;
  private final ExecutorService writer =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setNameFormat("history").setDaemon(true).build());
  private final Queue<Contents> waiting = new ConcurrentLinkedQueue<>();
  private final AtomicLong failures = new AtomicLong();
  private final AtomicLong droppedPoints = new AtomicLong();
  private final AtomicLong timesFull = new AtomicLong();
  private volatile @Nullable HistoryFile file;
  private volatile @Nullable String problem;

  // The findings and incidents of a save that has failed. They are saved with the next.
  private List<Contents> unsaved = List.of();

  /** Creates the archive, which reports its failures to {@code errors}. */
  public SqliteArchive(
      Path folder, HistorySettings settings, List<Counter> counters, Incidents errors) {
    path = folder.resolve(FILE_NAME);
    this.settings = settings;
    this.counters = counters;
    this.errors = errors;
  }

  @Override
  public Contents restore(int maxEnded) {
    try {
      return open().restore(maxEnded);
    } catch (SQLException | RuntimeException e) {
      onWriteFailure(e);
      return Contents.EMPTY;
    }
  }

  @Override
  public boolean hasRoom() {
    return waiting.size() < MAX_WAITING_BATCHES
        && waiting.stream().mapToInt(each -> each.points().size()).sum() < MAX_WAITING_POINTS;
  }

  @Override
  public void save(Contents contents) {
    waiting.add(contents);
    onWriter(this::writeWaiting);
  }

  @Override
  public List<FindingRecord> findings(long from, long to) {
    return read(database -> new ProblemTables(database).findings(from, to));
  }

  @Override
  public List<IncidentRecord> incidents(long from, long to) {
    return read(database -> new ProblemTables(database).incidents(from, to));
  }

  @Override
  public List<StoredPoint> points(@Nullable Predicate<Network> prefixes, long from, long to) {
    return read(database -> new PointTable(database, counters).read(prefixes, from, to, false));
  }

  @Override
  public List<StoredPoint> sums(Predicate<Network> prefixes, long from, long to) {
    return read(database -> new PointTable(database, counters).read(prefixes, from, to, true));
  }

  /** The file's path and its current problem, for the status report. */
  public Document describe() {
    return Document.EMPTY.with("file", path.toString()).with("problem", problem);
  }

  public List<Metric> metrics() {
    return List.of(
        Metric.gauge(
            "p4pulse_history_bytes",
            "The size of the history database (history.db) on disk, including its write-ahead log.",
            (double) (path.toFile().length() + sibling("-wal").toFile().length())),
        Metric.counter(
            "p4pulse_history_failures",
            "Times that the history database (history.db) could not be read or written.",
            (double) failures.get()),
        Metric.counter(
            "p4pulse_history_dropped_points",
            "Data points of the traffic history that were lost, because they could not be written"
                + " to the history database.",
            (double) droppedPoints.get()),
        Metric.counter(
            "p4pulse_history_early_deletions",
            "Times that the oldest history was deleted before history.days had passed, because the"
                + " database had reached history.megabytes.",
            (double) timesFull.get()));
  }

  /** Closes the archive. This waits until everything is written, or until a timeout. */
  @Override
  public void close() {
    onWriter(this::closeFile);
    writer.shutdown();
    if (!Uninterruptibles.awaitTerminationUninterruptibly(writer, CLOSE_TIMEOUT)) {
      errors.add("gave up waiting for the disk, so the latest history may be missing from " + path);
    }
  }

  private void onWriter(Runnable work) {
    if (!writer.isShutdown()) {
      writer.execute(work);
    }
  }

  private void writeWaiting() {
    List<Contents> batches = new ArrayList<>(unsaved);
    for (Contents next = waiting.poll(); next != null; next = waiting.poll()) {
      batches.add(next);
    }
    if (batches.size() == unsaved.size()) {
      return;
    }
    try {
      timesFull.addAndGet(open().save(batches) ? 1 : 0);
      unsaved = List.of();
      problem = null;
    } catch (SQLException | RuntimeException e) {
      batches.forEach(each -> droppedPoints.addAndGet(each.points().size()));
      unsaved = List.of(withoutPoints(batches));
      onWriteFailure(e);
    }
  }

  private static Contents withoutPoints(List<Contents> batches) {
    Map<String, FindingRecord> findings = new LinkedHashMap<>();
    Map<String, IncidentRecord> incidents = new LinkedHashMap<>();
    Map<String, String> joined = new LinkedHashMap<>();
    for (Contents batch : batches) {
      batch.findings().forEach(each -> findings.put(each.id(), each));
      batch.incidents().forEach(each -> incidents.put(each.id(), each));
      joined.putAll(batch.joinedIncidents());
    }
    if (findings.size() + joined.size() > MAX_WAITING_POINTS / 4) {
      return Contents.EMPTY;
    }
    return new Contents(
        List.copyOf(findings.values()),
        List.copyOf(incidents.values()),
        joined,
        List.of(),
        Map.of(),
        0);
  }

  // A failed query throws, because an empty result would look like a time in which nothing
  // happened.
  private <T> List<T> read(Query<T> query) {
    HistoryFile current = file;
    if (current == null) {
      return List.of();
    }
    try (Database database = new Database(path, true)) {
      return query.run(database);
    } catch (SQLException | IllegalArgumentException e) {
      String text = "cannot read " + path + ": " + e.getMessage();
      onWriter(
          () -> {
            if (current.equals(file)) {
              onFailure(e, text);
            }
          });
      throw new IllegalStateException(text, e);
    }
  }

  private HistoryFile open() throws SQLException {
    HistoryFile current = file;
    if (current == null) {
      current = new HistoryFile(path, settings, counters);
      file = current;
    }
    return current;
  }

  private void onWriteFailure(Throwable cause) {
    onFailure(
        cause,
        "cannot write " + path + ", so the history is not saved for now: " + cause.getMessage());
  }

  private void onFailure(Throwable cause, String description) {
    failures.incrementAndGet();
    String text = description;
    if (cause instanceof Schema.Mismatch) {
      text = setAside(".other", String.valueOf(cause.getMessage()));
    } else if (cause instanceof IllegalArgumentException
        || (cause instanceof SQLException sql && CODES_OF_DAMAGE.contains(sql.getErrorCode()))) {
      text = setAside(".damaged", "it is damaged (" + cause.getMessage() + ")");
    }
    if (!text.equals(problem)) {
      errors.add(text);
    }
    problem = text;
  }

  private String setAside(String suffix, String reason) {
    closeFile();
    try {
      Files.move(path, sibling(suffix), StandardCopyOption.REPLACE_EXISTING);
      Files.deleteIfExists(sibling("-shm"));
      Files.deleteIfExists(sibling(suffix + "-wal"));
      if (Files.exists(sibling("-wal"))) {
        Files.move(sibling("-wal"), sibling(suffix + "-wal"));
      }
      return "renamed %s to %s, because %s; p4pulse starts a new, empty history"
          .formatted(path, FILE_NAME + suffix, reason);
    } catch (IOException e) {
      return "cannot use %s, because %s, and cannot rename it: %s"
          .formatted(path, reason, FileErrors.describe(e));
    }
  }

  private void closeFile() {
    HistoryFile current = file;
    file = null;
    try {
      if (current != null) {
        current.close();
      }
    } catch (SQLException e) {
      errors.add("cannot close " + path + ": " + e.getMessage());
    }
  }

  private Path sibling(String suffix) {
    return path.resolveSibling(FILE_NAME + suffix);
  }
}
