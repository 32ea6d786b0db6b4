package io.p4pulse.history;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.io.Resources;
import io.p4pulse.health.Counter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.SQLException;
import java.util.List;

/** Makes the tables of a new file, and checks those of an existing one. */
final class Schema {
  static final int VERSION = 1;

  // The letters "p4pl".
  private static final int APPLICATION_ID = 0x7034706c;

  // This keeps the write-ahead log well within its share of the size limit.
  private static final int PAGES_PER_CHECKPOINT = 250;

  /** The file is not damaged, but this version of p4pulse cannot use it. The message says why. */
  static final class Mismatch extends SQLException {
    Mismatch(String message) {
      super(message);
    }
  }

  private Schema() {}

  static void prepare(Database database, List<Counter> counters) throws SQLException {
    long version = database.number("PRAGMA user_version").orElse(0);
    boolean isEmpty = database.number("SELECT count(*) FROM sqlite_schema").orElse(0) == 0;
    if (!isEmpty && database.number("PRAGMA application_id").orElse(0) != APPLICATION_ID) {
      throw new Mismatch("it belongs to another program");
    } else if (version > VERSION) {
      throw new Mismatch(
          "a newer p4pulse has written it, in version " + version + " of the format");
    }
    if (isEmpty) {
      database.execute("PRAGMA auto_vacuum = INCREMENTAL");
    }
    database.execute("PRAGMA journal_mode = WAL");
    database.execute("PRAGMA synchronous = NORMAL");
    database.execute("PRAGMA wal_autocheckpoint = " + PAGES_PER_CHECKPOINT);
    database.execute("PRAGMA journal_size_limit = " + Retention.LOG_BYTES);
    database.inTransaction(
        () -> {
          if (isEmpty) {
            create(database);
          }
          addColumns(database, counters);
        });
  }

  private static void create(Database database) throws SQLException {
    try {
      String script =
          Resources.toString(Resources.getResource(Schema.class, "/p4pulse/history.sql"), UTF_8);
      for (String statement : Splitter.on(';').trimResults().omitEmptyStrings().split(script)) {
        database.execute(statement);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    database.execute("PRAGMA application_id = " + APPLICATION_ID);
    database.execute("PRAGMA user_version = " + VERSION);
  }

  // A later release may have more counters. Adding their columns needs no new version of the
  // format.
  private static void addColumns(Database database, List<Counter> counters) throws SQLException {
    List<String> columns =
        database.query("SELECT name FROM pragma_table_info('points')", row -> row.getString(1));
    for (Counter counter : counters) {
      if (!columns.contains(counter.name())) {
        database.execute(
            "ALTER TABLE points ADD COLUMN " + counter.name() + " INTEGER NOT NULL DEFAULT 0");
      }
    }
  }
}
