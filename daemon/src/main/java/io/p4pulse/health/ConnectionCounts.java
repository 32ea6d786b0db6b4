package io.p4pulse.health;

import io.p4pulse.Internal;
import org.jspecify.annotations.Nullable;

/** What the {@link Recorder} has counted for one connection, and its mean network RTT. */
@Internal
public final class ConnectionCounts extends Counts {
  private long pathSum;
  private long paths;
  private @Nullable ConnectionCounts byMonitor;

  /**
   * Returns the sum of the shard's counts and the monitor's. Call this only after the monitor has
   * merged the connection's last second.
   */
  public ConnectionCounts total() {
    ConnectionCounts total = new ConnectionCounts();
    total.include(this);
    if (byMonitor != null) {
      total.include(byMonitor);
    }
    return total;
  }

  /** Clears the counts, so that another connection can use them. */
  public void reset() {
    clear();
    pathSum = 0;
    paths = 0;
    if (byMonitor != null) {
      byMonitor = null;
    }
  }

  /** The mean network RTT in nanoseconds, or 0 if there is no sample. */
  public long meanPath() {
    return paths == 0 ? 0 : pathSum / paths;
  }

  /** Loads this object into the processor's cache. The result means nothing. */
  public long touch() {
    return paths;
  }

  void addPath(long nanos) {
    pathSum += nanos;
    paths++;
  }

  /**
   * The separate counts to which the monitor writes, because the monitor may run on another thread
   * than the connection's shard.
   */
  ConnectionCounts forMonitor() {
    if (byMonitor == null) {
      byMonitor = new ConnectionCounts();
    }
    return byMonitor;
  }

  private void include(ConnectionCounts part) {
    addAll(part);
    pathSum += part.pathSum;
    paths += part.paths;
  }
}
