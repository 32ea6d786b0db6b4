package io.p4pulse.health;

import java.util.HashMap;
import java.util.Map;

/**
 * Remembers the prefixes of numbered connections for a {@link Health}.
 *
 * @deprecated p4pulse no longer uses this class. It remains for its callers.
 */
@Deprecated
public final class Ends {
  private final Health health;
  private final Map<Integer, Summary> byEnd = new HashMap<>();

  public Ends(Health health) {
    this.health = health;
  }

  /**
   * If this returns true, the caller need not call {@link Health#setSource} and {@link
   * Health#setDestination}. The sender is 0 or 1.
   */
  public boolean resume(int connection, int sender) {
    Summary source = byEnd.get(2 * connection + sender);
    Summary destination = byEnd.get(2 * connection + 1 - sender);
    if (source == null || destination == null || !isTracked(source) || !isTracked(destination)) {
      return false;
    }
    health.source = source;
    health.destination = destination;
    return true;
  }

  /** Call this after {@link Health#setSource} and {@link Health#setDestination}. */
  public void remember(int connection, int sender) {
    byEnd.put(2 * connection + sender, health.source);
    byEnd.put(2 * connection + 1 - sender, health.destination);
  }

  /** Forgets a connection, so that another connection can use its number. */
  public void forget(int connection) {
    byEnd.remove(2 * connection);
    byEnd.remove(2 * connection + 1);
  }

  private static boolean isTracked(Summary summary) {
    return summary.prefix != null && !summary.prefix.isEvicted;
  }
}
