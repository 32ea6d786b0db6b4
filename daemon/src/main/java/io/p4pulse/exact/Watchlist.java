package io.p4pulse.exact;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * The connections that an {@link Analyzer.Timed} wants to see again when the next second begins.
 */
final class Watchlist {
  private List<Connection> connections = new ArrayList<>();

  void add(Connection connection) {
    if (!connection.isWatched) {
      connection.isWatched = true;
      connections.add(connection);
    }
  }

  /** Call this when a connection has ended. */
  void remove(Connection connection) {
    connection.isWatched = false;
  }

  boolean isEmpty() {
    return connections.isEmpty();
  }

  /** Empties the list. The action may add each connection again. */
  void drain(Consumer<Connection> action) {
    List<Connection> due = connections;
    connections = new ArrayList<>();
    // Connection objects are reused. An object is listed twice if its connection has ended and a
    // new connection uses it.
    due.removeIf(each -> !takeMark(each));
    due.forEach(action);
  }

  private static boolean takeMark(Connection connection) {
    boolean wasWatched = connection.isWatched;
    connection.isWatched = false;
    return wasWatched;
  }
}
