package io.p4pulse.history;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteJDBCLoader;

/** One connection to the SQLite file. All values reach the SQL as parameters. */
final class Database implements AutoCloseable {
  private static final int BUSY_TIMEOUT_MILLIS = 5000;

  private static final boolean HAS_LIBRARY = loadLibrary();

  interface RowReader<T> {
    T read(ResultSet row) throws SQLException;
  }

  interface Work {
    void run() throws SQLException;
  }

  private final Connection connection;

  Database(Path file, boolean isReadOnly) throws SQLException {
    if (!HAS_LIBRARY) {
      throw new SQLException(
          "SQLite's native library cannot be loaded; if the temporary folder is read-only or"
              + " noexec, name another with -Dorg.sqlite.tmpdir in JAVA_OPTS");
    }
    SQLiteConfig config = new SQLiteConfig();
    config.setReadOnly(isReadOnly);
    config.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
    config.setTempStore(SQLiteConfig.TempStore.MEMORY);
    config.setGetGeneratedKeys(false);
    // In a URI, no character of the path can be taken for an option.
    connection = config.createConnection("jdbc:sqlite:" + file.toAbsolutePath().toUri());
  }

  void execute(String sql, @Nullable Object... values) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      bind(statement, values);
      statement.execute();
    }
  }

  <T> void executeForEach(String sql, Collection<T> items, Function<T, @Nullable Object[]> values)
      throws SQLException {
    if (items.isEmpty()) {
      return;
    }
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (T item : items) {
        bind(statement, values.apply(item));
        statement.executeUpdate();
      }
    }
  }

  <T> List<T> query(String sql, RowReader<T> reader, @Nullable Object... values)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      bind(statement, values);
      List<T> results = new ArrayList<>();
      try (ResultSet rows = statement.executeQuery()) {
        while (rows.next()) {
          results.add(reader.read(rows));
        }
      }
      return results;
    }
  }

  /**
   * Runs a query for one number. The result is empty if there is no row, or if the value is NULL.
   */
  OptionalLong number(String sql, @Nullable Object... values) throws SQLException {
    List<OptionalLong> rows =
        query(
            sql,
            row ->
                row.getObject(1) == null ? OptionalLong.empty() : OptionalLong.of(row.getLong(1)),
            values);
    return rows.isEmpty() ? OptionalLong.empty() : rows.get(0);
  }

  /** Does all of the work or none of it. */
  void inTransaction(Work work) throws SQLException {
    execute("BEGIN IMMEDIATE");
    try {
      work.run();
      execute("COMMIT");
    } catch (SQLException | RuntimeException e) {
      try {
        execute("ROLLBACK");
      } catch (SQLException alreadyRolledBack) {
        e.addSuppressed(alreadyRolledBack);
      }
      throw e;
    }
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }

  static String placeholders(int count) {
    return String.join(", ", Collections.nCopies(count, "?"));
  }

  private static boolean loadLibrary() {
    try {
      return SQLiteJDBCLoader.initialize();
    } catch (Exception | LinkageError e) {
      return false;
    }
  }

  private static void bind(PreparedStatement statement, @Nullable Object[] values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
  }
}
