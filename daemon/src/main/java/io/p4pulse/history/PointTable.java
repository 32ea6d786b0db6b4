package io.p4pulse.history;

import io.p4pulse.health.Archive;
import io.p4pulse.health.Counter;
import io.p4pulse.health.Counts;
import io.p4pulse.health.StoredPoint;
import io.p4pulse.measure.Network;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes the points of the histories, and merges them as they age. Times are in seconds.
 */
record PointTable(Database database, List<Counter> counters) {
  private static final long ALL_TRAFFIC = 0;
  private static final double MICROS_PER_SECOND = 1e6;

  // No point is longer than this, which bounds the part of the table that a query must read.
  private static final long MAX_POINT_SECONDS = 8 * 3600;

  // The mean of some medians is not their median, but it is near enough for a chart.
  private static final String MERGED_RTTS =
      "CAST(sum(1.0 * rtt_us * samples) / sum(iif(rtt_us IS NULL, 0, samples)) AS INTEGER),"
          + " CAST(sum(1.0 * rtt_p95_us * samples) / sum(iif(rtt_us IS NULL, 0, samples)) AS"
          + " INTEGER)";

  void save(List<StoredPoint> points) throws SQLException {
    Map<Network, String> texts = new HashMap<>();
    points.stream()
        .map(StoredPoint::prefix)
        .filter(Objects::nonNull)
        .forEach(prefix -> texts.computeIfAbsent(prefix, Network::text));
    database.executeForEach(
        "INSERT OR IGNORE INTO prefixes (prefix) VALUES (?)",
        texts.values(),
        text -> new Object[] {text});
    database.executeForEach(
        "INSERT OR REPLACE INTO points (%s) VALUES (?, (SELECT id FROM prefixes WHERE prefix = ?), %s)"
            .formatted(columns(), Database.placeholders(3 + counters.size())),
        points,
        point -> valuesOf(point, texts.getOrDefault(point.prefix(), "all")));
  }

  /** See {@link Archive#points} and {@link Archive#sums}. */
  List<StoredPoint> read(@Nullable Predicate<Network> wanted, long from, long to, boolean isSummed)
      throws SQLException {
    Map<Long, Network> prefixes = new HashMap<>();
    if (wanted != null) {
      database
          .query(
              "SELECT id, prefix FROM prefixes WHERE id != ?",
              row -> Map.entry(row.getLong(1), Network.parse(row.getString(2))),
              ALL_TRAFFIC)
          .stream()
          .filter(each -> wanted.test(each.getValue()))
          .forEach(each -> prefixes.put(each.getKey(), each.getValue()));
    }
    // The points of many prefixes are added up here, so that they need not all fit in memory.
    boolean isMany = prefixes.size() > 1;
    return database.query(
        "SELECT %s FROM points WHERE start BETWEEN ? AND ? AND start + seconds / 2.0 >= ? AND start + seconds / 2.0 < ? AND prefix_id IN (SELECT value FROM json_each(?)) %s"
            .formatted(
                isSummed || isMany ? merged() : columns(),
                isSummed
                    ? "GROUP BY prefix_id"
                    : isMany ? "GROUP BY start / " + stepFor(from, to) : ""),
        row -> pointOf(row, prefixes.get(row.getLong(2))),
        from - MAX_POINT_SECONDS,
        to,
        from,
        to,
        (wanted == null ? Set.of(ALL_TRAFFIC) : prefixes.keySet()).toString());
  }

  /**
   * Merges the points of each prefix that start between two times. Points near the start or the end
   * of a problem stay as they are, and no merged point spans such a start or end.
   */
  void merge(long from, long to) throws SQLException {
    database.execute(
        "CREATE TEMP TABLE IF NOT EXISTS edges (prefix_id, time, PRIMARY KEY (prefix_id, time))"
            + " WITHOUT ROWID");
    database.execute("DELETE FROM edges");
    for (String edge : List.of("since_us / 1000000", "last_sign_us / 1000000")) {
      database.execute(
          "INSERT OR IGNORE INTO edges SELECT prefixes.id, %1$s FROM findings JOIN prefixes USING (prefix) WHERE %1$s BETWEEN ?1 AND ?2 UNION SELECT 0, %1$s FROM incidents WHERE prefixes > 1 AND %1$s BETWEEN ?1 AND ?2"
              .formatted(edge),
          from - Archive.FINE_MARGIN,
          to + Archive.PERIOD);
    }
    database.execute(
        """
        CREATE TEMP TABLE merged AS SELECT %s FROM points AS p WHERE start >= ?1 AND start < ?2
        GROUP BY prefix_id, CASE
          WHEN prefix_id NOT IN (SELECT prefix_id FROM edges) THEN -1
          WHEN EXISTS (SELECT 1 FROM edges AS e WHERE e.prefix_id = p.prefix_id
            AND time >= start - ?3 AND time < start + seconds + ?3) THEN start
          ELSE -1 - (SELECT count(*) FROM edges AS e WHERE e.prefix_id = p.prefix_id AND time < start)
        END\
        """
            .formatted(merged()),
        from,
        to,
        Archive.FINE_MARGIN);
    database.execute("DELETE FROM points WHERE start >= ? AND start < ?", from, to);
    database.execute(
        "INSERT INTO points (%s) SELECT * FROM merged ORDER BY 1, 2".formatted(columns()));
    database.execute("DROP TABLE merged");
  }

  private static long stepFor(long from, long to) {
    return to - from <= MAX_POINT_SECONDS ? 5 : Archive.PERIOD;
  }

  private String columns() {
    return "start, prefix_id, seconds, rtt_us, rtt_p95_us, "
        + counters.stream().map(Counter::name).collect(Collectors.joining(", "));
  }

  private String merged() {
    return "min(start), prefix_id, max(start + seconds) - min(start), "
        + MERGED_RTTS
        + ", "
        + counters.stream()
            .map(counter -> "sum(" + counter.name() + ")")
            .collect(Collectors.joining(", "));
  }

  private @Nullable Object[] valuesOf(StoredPoint point, String prefix) {
    List<@Nullable Object> values =
        new ArrayList<>(List.of(point.start(), prefix, point.end() - point.start()));
    for (float rtt : new float[] {point.rtt(), point.rttP95()}) {
      values.add(rtt == 0 ? null : Math.max(1, Math.round(rtt * MICROS_PER_SECOND)));
    }
    counters.forEach(counter -> values.add(point.counts().get(counter)));
    return values.toArray();
  }

  private StoredPoint pointOf(ResultSet row, @Nullable Network prefix) throws SQLException {
    Counts counts = new Counts();
    int column = 6;
    for (Counter counter : counters) {
      counts.add(counter, row.getLong(column++));
    }
    return new StoredPoint(
        prefix,
        row.getLong(1),
        row.getLong(1) + row.getLong(3),
        (float) (row.getDouble(4) / MICROS_PER_SECOND),
        (float) (row.getDouble(5) / MICROS_PER_SECOND),
        counts);
  }
}
