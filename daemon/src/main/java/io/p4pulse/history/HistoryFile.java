package io.p4pulse.history;

import io.p4pulse.health.Archive;
import io.p4pulse.health.Counter;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The open history file, as the single writer thread uses it. */
final class HistoryFile implements AutoCloseable {
  private static final String LATEST = "latest data";

  private final Database database;
  private final PointTable points;
  private final ProblemTables problems;
  private final Retention retention;

  HistoryFile(Path path, HistorySettings settings, List<Counter> counters) throws SQLException {
    database = new Database(path, false);
    points = new PointTable(database, counters);
    problems = new ProblemTables(database);
    retention = new Retention(database, points, settings);
    try {
      Schema.prepare(database, counters);
    } catch (SQLException | RuntimeException e) {
      database.close();
      throw e;
    }
  }

  /** See {@link Archive#restore}. */
  Archive.Contents restore(int maxEnded) throws SQLException {
    Map<String, float[]> baselines = new HashMap<>();
    database
        .query(
            "SELECT key, numbers FROM baselines",
            row -> Map.entry(row.getString(1), numbersOf(row.getBytes(2))))
        .forEach(each -> baselines.put(each.getKey(), each.getValue()));
    return new Archive.Contents(
        problems.latestFindings(maxEnded),
        problems.latestIncidents(maxEnded),
        Map.of(),
        List.of(),
        baselines,
        retention.progress(LATEST));
  }

  /** Saves all or nothing. Returns whether older data had to be deleted early to make room. */
  boolean save(List<Archive.Contents> batches) throws SQLException {
    long latest = batches.get(batches.size() - 1).time();
    database.inTransaction(
        () -> {
          for (Archive.Contents batch : batches) {
            problems.save(batch);
            points.save(batch.points());
            database.executeForEach(
                "INSERT OR REPLACE INTO baselines VALUES (?, ?, ?)",
                batch.baselines().entrySet(),
                each -> new Object[] {each.getKey(), batch.time(), bytesOf(each.getValue())});
          }
          retention.setProgress(LATEST, latest);
        });
    // Packets with a time far ahead must not make everything expire.
    return retention.apply(Math.min(latest, Instant.now().getEpochSecond()));
  }

  @Override
  public void close() throws SQLException {
    database.close();
  }

  private static byte[] bytesOf(float[] numbers) {
    ByteBuffer bytes = ByteBuffer.allocate(Float.BYTES * numbers.length);
    bytes.asFloatBuffer().put(numbers);
    return bytes.array();
  }

  private static float[] numbersOf(byte @Nullable [] bytes) {
    float[] numbers = new float[bytes == null ? 0 : bytes.length / Float.BYTES];
    if (bytes != null) {
      ByteBuffer.wrap(bytes).asFloatBuffer().get(numbers);
    }
    return numbers;
  }
}
