package io.p4pulse.health;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The baselines of single hosts, so that one slow host is found among the others of its prefix.
 * When the table is full, a new host can only take the place of one that has been idle for a while.
 */
final class HostDelays {
  private static final long MIN_IDLE_TIME = 60 * SteadyClock.SECOND;

  /** One host, and its samples of the current second. */
  static final class Entry {
    final Host host;
    final LegBaselines baselines = new LegBaselines();
    final LegSamples handshakes = new LegSamples();
    final LegSamples data = new LegSamples();
    private long lastSeen;

    private Entry(Host host) {
      this.host = host;
    }
  }

  /** Samples of hosts for which there was no room. */
  long skipped;

  private final Map<Host, Entry> byLatestUse = new LinkedHashMap<>(16, 0.75f, true);
  private final int capacity;

  HostDelays(int capacity) {
    this.capacity = capacity;
  }

  /** Null if there is no room for the host. */
  @Nullable Entry of(Host host, long now) {
    Entry entry = byLatestUse.get(host);
    if (entry == null) {
      if (byLatestUse.size() >= capacity && !removeIdlest(now)) {
        skipped++;
        return null;
      }
      entry = new Entry(host);
      byLatestUse.put(host, entry);
    }
    entry.lastSeen = now;
    return entry;
  }

  private boolean removeIdlest(long now) {
    Entry idlest = byLatestUse.values().iterator().next();
    return now - idlest.lastSeen >= MIN_IDLE_TIME && byLatestUse.remove(idlest.host) != null;
  }
}
