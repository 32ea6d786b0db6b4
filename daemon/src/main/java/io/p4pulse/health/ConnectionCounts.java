package io.p4pulse.health;

import io.p4pulse.Internal;
import org.jspecify.annotations.Nullable;

/** What the {@link Recorder} has counted for one connection, and its mean network RTT. */
@Internal
public final class ConnectionCounts extends Counts {
  private long pathSum;
  private long paths;
  private @Nullable ConnectionCounts byMonitor;

  /** Read it only when the monitor has merged the connection's last second. */
  public ConnectionCounts total() {
    ConnectionCounts total = new ConnectionCounts();
    total.include(this);
    if (byMonitor != null) {
      total.include(byMonitor);
    }
    return total;
  }

  /** Makes it ready for another connection. */
  public void reset() {
    clear();
    pathSum = 0;
    paths = 0;
    if (byMonitor != null) {
      byMonitor = null;
    }
  }

  /** In nanoseconds; 0 if there is no sample. */
  public long meanPath() {
    return paths == 0 ? 0 : pathSum / paths;
  }

  /** Brings it into the processor's cache. The result means nothing. */
  public long touch() {
    return paths;
  }

  void addPath(long nanos) {
    pathSum += nanos;
    paths++;
  }

  /** The part that the monitor writes to. It may run on another thread than the connection does. */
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
