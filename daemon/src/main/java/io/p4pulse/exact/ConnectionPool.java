package io.p4pulse.exact;

import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * Keeps the objects of one shard's ended connections, so that new connections can reuse them. A
 * connection lives too long for the garbage collector to reclaim it cheaply.
 */
final class ConnectionPool {
  private final Queue<List<Connection>> returned = new ConcurrentLinkedQueue<>();
  private List<Connection> spare = List.of();

  /** Returns a reused or a new object. The caller must {@link Connection#open} it. */
  Connection take() {
    if (spare.isEmpty()) {
      spare = Objects.requireNonNullElse(returned.poll(), List.of());
    }
    return spare.isEmpty() ? new Connection() : spare.remove(spare.size() - 1);
  }

  /** Any thread may return connections that nothing reads any more. The pool keeps the list. */
  void takeBack(List<Connection> ended) {
    if (!ended.isEmpty()) {
      returned.add(ended);
    }
  }
}
