package io.p4pulse.health;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The SYNs and DNS queries that wait for an answer, in bounded memory. */
final class PendingRequests {
  private static final long TIMEOUT = 2 * SteadyClock.SECOND;

  private static final int MAX_SLOTS = 1 << 18;
  private static final int PROBES = 8;

  /** A request that waits. Its prefix is null if the table had no room for it. */
  static final class Pending {
    final MonitorEvent.Request request;
    final @Nullable Prefix asked;

    /** When the client last retransmitted the request, or 0. */
    long retriedAt;

    Pending(MonitorEvent.Request request) {
      this.request = request;
      asked = request.destination().prefix;
    }

    boolean wasRetried() {
      return retriedAt != 0;
    }
  }

  /**
   * The number of requests that did not fit or were forgotten, and that count as neither answered
   * nor unanswered.
   */
  long skipped;

  // A key of 0 marks a free slot.
  private long[] keys = new long[256];
  private @Nullable Pending[] waiting = new Pending[keys.length];
  private int size;

  void add(Pending pending) {
    long key = pending.request.key();
    if (find(key, key | 1) >= 0) {
      return;
    }
    int slot = find(key, 0);
    while (slot < 0 && keys.length < MAX_SLOTS) {
      grow();
      slot = find(key, 0);
    }
    if (slot < 0) {
      skipped++;
      return;
    }
    keys[slot] = key | 1;
    waiting[slot] = pending;
    size++;
  }

  @Nullable Pending get(long key) {
    int slot = find(key, key | 1);
    return slot < 0 ? null : waiting[slot];
  }

  @Nullable Pending remove(long key) {
    int slot = find(key, key | 1);
    return slot < 0 ? null : removeAt(slot);
  }

  /** Removes the requests that have waited too long, and gives them in the order of their times. */
  List<Pending> expire(long now) {
    List<Pending> expired = new ArrayList<>();
    for (int slot = 0; slot < keys.length && size > 0; slot++) {
      Pending pending = waiting[slot];
      if (pending != null && now - pending.request.time() > TIMEOUT) {
        expired.add(removeAt(slot));
      }
    }
    expired.sort(Comparator.comparingLong(each -> each.request.time()));
    return expired;
  }

  /** The requests that still wait although they have been retransmitted. */
  List<Pending> retried() {
    return Arrays.stream(waiting)
        .filter(each -> each != null && each.wasRetried())
        .sorted(Comparator.comparingLong(each -> each.request.time()))
        .toList();
  }

  /** Forgets all waiting requests. Call this when answers may have been missed. */
  void forget() {
    if (size > 0) {
      skipped += size;
      size = 0;
      Arrays.fill(keys, 0);
      Arrays.fill(waiting, null);
    }
  }

  private Pending removeAt(int slot) {
    Pending removed = requireNonNull(waiting[slot]);
    keys[slot] = 0;
    waiting[slot] = null;
    size--;
    return removed;
  }

  private int find(long key, long wanted) {
    int first = (int) (key >>> 1);
    for (int i = 0; i < PROBES; i++) {
      if (keys[(first + i) & (keys.length - 1)] == wanted) {
        return (first + i) & (keys.length - 1);
      }
    }
    return -1;
  }

  private void grow() {
    @Nullable Pending[] old = waiting;
    keys = new long[4 * keys.length];
    waiting = new Pending[keys.length];
    size = 0;
    for (Pending pending : old) {
      if (pending != null) {
        add(pending);
      }
    }
  }
}
