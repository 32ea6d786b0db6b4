package io.p4pulse.health;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The baselines of single hosts, so that one slow host is found among the others of its prefix.
 * When the table is full, a new host can only take the place of one that has been idle for a while.
 */
final class HostDelays {
  private static final long MIN_IDLE_TIME = 60 * SteadyClock.SECOND;

  private static final class Entry {
    final LegBaselines baselines = new LegBaselines();
    long lastSeen;
  }

  /** The number of samples that were skipped because the table had no room for their host. */
  long skipped;

  private final Map<Host, Entry> byLatestUse = new LinkedHashMap<>(16, 0.75f, true);
  private final int capacity;
  private final SavedBaselines saved;

  HostDelays(int capacity, SavedBaselines saved) {
    this.saved = saved;
    this.capacity = capacity;
  }

  /** Returns the host's baselines, or null if there is no room for the host. */
  @Nullable LegBaselines of(Host host, long now) {
    Entry entry = byLatestUse.get(host);
    if (entry == null) {
      if (byLatestUse.size() >= capacity && !removeIdlest(now)) {
        skipped++;
        return null;
      }
      entry = new Entry();
      byLatestUse.put(host, entry);
      saved.takeFor(host::network, entry.baselines::restore);
    }
    entry.lastSeen = now;
    return entry.baselines;
  }

  private boolean removeIdlest(long now) {
    Iterator<Entry> idlestFirst = byLatestUse.values().iterator();
    boolean isIdle = now - idlestFirst.next().lastSeen >= MIN_IDLE_TIME;
    if (isIdle) {
      idlestFirst.remove();
    }
    return isIdle;
  }
}
