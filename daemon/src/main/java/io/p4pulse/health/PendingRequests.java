package io.p4pulse.health;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The SYNs and DNS queries that wait for an answer, in bounded memory. */
final class PendingRequests {
  private static final long TIMEOUT = 2 * SteadyClock.SECOND;
  private static final int MAX_SLOTS = 1 << 18;
  private static final int PROBES = 8;

  /** Gets each request once. The prefix is null if the table had no room for it. */
  interface Verdict {
    void on(@Nullable Prefix asked, long time, long weight, boolean isAnswered);
  }

  /** Requests that found no room, and count as neither answered nor unanswered. */
  long skipped;

  private final Verdict verdict;
  // A key of 0 marks a free slot.
  private long[] keys = new long[256];
  private long[] times = new long[keys.length];
  private long[] weights = new long[keys.length];
  private @Nullable Prefix[] asked = new Prefix[keys.length];
  private int size;

  PendingRequests(Verdict verdict) {
    this.verdict = verdict;
  }

  void ask(long key, @Nullable Prefix prefix, long time, long weight) {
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
    times[slot] = time;
    weights[slot] = weight;
    asked[slot] = prefix;
    size++;
  }

  void answer(long key) {
    int slot = find(key, key | 1);
    if (slot >= 0) {
      settle(slot, true);
    }
  }

  void expire(long now) {
    for (int slot = 0; slot < keys.length && size > 0; slot++) {
      if (keys[slot] != 0 && now - times[slot] > TIMEOUT) {
        settle(slot, false);
      }
    }
  }

  /** For when answers may have been missed. */
  void forget() {
    if (size > 0) {
      skipped += size;
      size = 0;
      Arrays.fill(keys, 0);
      Arrays.fill(asked, null);
    }
  }

  private void settle(int slot, boolean isAnswered) {
    verdict.on(asked[slot], times[slot], weights[slot], isAnswered);
    keys[slot] = 0;
    asked[slot] = null;
    size--;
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
    long[] oldKeys = keys;
    long[] oldTimes = times;
    long[] oldWeights = weights;
    @Nullable Prefix[] oldAsked = asked;
    keys = new long[4 * oldKeys.length];
    times = new long[keys.length];
    weights = new long[keys.length];
    asked = new Prefix[keys.length];
    size = 0;
    for (int slot = 0; slot < oldKeys.length; slot++) {
      if (oldKeys[slot] != 0) {
        ask(oldKeys[slot], oldAsked[slot], oldTimes[slot], oldWeights[slot]);
      }
    }
  }
}
