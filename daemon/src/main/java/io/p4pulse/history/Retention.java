package io.p4pulse.history;

import java.sql.SQLException;
import java.util.List;
import java.util.OptionalLong;

/**
 * Keeps the file within its limits: it merges old points, and deletes the oldest data. Times are in
 * seconds.
 */
record Retention(Database database, PointTable points, HistorySettings settings) {
  /** The part of the size limit that is left for SQLite's write-ahead log. */
  static final long LOG_BYTES = 4 << 20;

  private static final long HOUR = 3600;
  private static final long DAY = 24 * HOUR;

  // The file counts as full at this share of its limit. The rest is room for the next save.
  private static final double FULL_SHARE = 0.9;

  /** Points from this age on are merged into points of this length. */
  private record Tier(String key, long age, long length) {}

  private static final List<Tier> TIERS =
      List.of(
          new Tier("merged to 1 h", 6 * HOUR, HOUR), new Tier("merged to 6 h", 2 * DAY, 6 * HOUR));

  /**
   * Merges and deletes old data, given the latest time of the data. Returns whether data had to be
   * deleted early to stay within the size limit.
   */
  boolean apply(long now) throws SQLException {
    for (Tier tier : TIERS) {
      merge(tier, now);
    }
    if (now - progress("expired") >= DAY || now < progress("expired")) {
      database.inTransaction(
          () -> {
            deleteBefore(now - settings.days() * DAY);
            database.execute(
                "DELETE FROM prefixes WHERE id != 0 AND id NOT IN (SELECT prefix_id FROM points)");
            setProgress("expired", now);
          });
    }
    boolean wasFull = isFull();
    while (isFull() && oldest().isPresent()) {
      long cutoff = oldest().getAsLong() + HOUR;
      database.inTransaction(() -> deleteBefore(cutoff));
    }
    if (pages("page_count") > maxPages()) {
      database.query("PRAGMA incremental_vacuum", row -> true);
    }
    return wasFull;
  }

  long progress(String key) throws SQLException {
    return database.number("SELECT time FROM progress WHERE key = ?", key).orElse(0);
  }

  void setProgress(String key, long time) throws SQLException {
    database.execute("INSERT OR REPLACE INTO progress VALUES (?, ?)", key, time);
  }

  private void merge(Tier tier, long now) throws SQLException {
    while (true) {
      long first =
          database
              .number("SELECT min(start) FROM points WHERE start >= ?", progress(tier.key))
              .orElse(now);
      long start = first - first % tier.length;
      if (start + tier.length > now - tier.age) {
        return;
      }
      database.inTransaction(
          () -> {
            points.merge(start, start + tier.length);
            setProgress(tier.key, start + tier.length);
          });
    }
  }

  private OptionalLong oldest() throws SQLException {
    return database.number(
        """
        SELECT min(time) FROM (
          SELECT min(start) AS time FROM points
          UNION SELECT min(last_sign_us) / 1000000 FROM findings WHERE NOT ongoing
          UNION SELECT min(saved) FROM baselines)\
        """);
  }

  private void deleteBefore(long time) throws SQLException {
    database.execute("DELETE FROM points WHERE start < ?", time);
    database.execute("DELETE FROM baselines WHERE saved < ?", time);
    database.execute("DELETE FROM findings WHERE NOT ongoing AND last_sign_us / 1000000 < ?", time);
    database.execute(
        "DELETE FROM incidents WHERE NOT ongoing AND last_sign_us / 1000000 < ?", time);
  }

  private boolean isFull() throws SQLException {
    return (double) (pages("page_count") - pages("freelist_count"))
        > FULL_SHARE * (double) maxPages();
  }

  // The maximum size of the database, in pages.
  private long maxPages() throws SQLException {
    return (settings.megabytes() * 1_000_000L - LOG_BYTES) / pages("page_size");
  }

  private long pages(String pragma) throws SQLException {
    return database.number("PRAGMA " + pragma).orElseThrow();
  }
}
