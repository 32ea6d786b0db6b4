package io.p4pulse.health;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The latest few connections of one prefix that have shown each kind of problem. */
final class Examples {
  static final int MAX_KEPT = 3;

  private record Example(ConnectionEnds ends, long time) {}

  private final Map<FindingKind, Deque<Example>> byKind = new HashMap<>(2);

  void add(FindingKind kind, ConnectionEnds ends, long time) {
    Deque<Example> latest = byKind.computeIfAbsent(kind, unused -> new ArrayDeque<>(MAX_KEPT + 1));
    latest.removeIf(each -> each.ends().equals(ends));
    latest.add(new Example(ends, time));
    if (latest.size() > MAX_KEPT) {
      latest.remove();
    }
  }

  /**
   * The examples of this kind since this time. If a host is given, only that host's connections are
   * returned.
   */
  Stream<ConnectionEnds> of(FindingKind kind, long since, @Nullable Host host) {
    return byKind.getOrDefault(kind, new ArrayDeque<>(0)).stream()
        .filter(each -> each.time() >= since && (host == null || each.ends().has(host)))
        .map(Example::ends);
  }
}
