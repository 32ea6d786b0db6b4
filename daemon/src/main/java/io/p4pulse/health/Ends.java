package io.p4pulse.health;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The prefixes of numbered connections, so that few of their packets need a search. */
public final class Ends {
  private final Health health;
  private @Nullable Prefix[] prefixes = new Prefix[0];

  public Ends(Health health) {
    this.health = health;
  }

  /**
   * Stands in for {@link Health#setSource} and {@link Health#setDestination}, if it returns true.
   * The sender is 0 or 1.
   */
  public boolean resume(int connection, int sender) {
    int at = 2 * connection + sender;
    return at < prefixes.length && health.resume(prefixes[at], prefixes[at ^ 1]);
  }

  /** Call it after those two. */
  public void remember(int connection, int sender) {
    int at = 2 * connection + sender;
    if (at >= prefixes.length) {
      prefixes = Arrays.copyOf(prefixes, 4 * connection + 2);
    }
    prefixes[at] = health.source;
    prefixes[at ^ 1] = health.destination;
  }

  /** Its number may go to another. */
  public void forget(int connection) {
    if (2 * connection < prefixes.length) {
      Arrays.fill(prefixes, 2 * connection, 2 * connection + 2, null);
    }
  }
}
