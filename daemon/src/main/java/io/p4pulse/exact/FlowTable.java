package io.p4pulse.exact;

import java.util.Arrays;
import java.util.function.IntConsumer;

/**
 * Records of flows in one array, found by hash. Several may have the same key. It grows with the
 * live ones, and at its limit it evicts the idlest.
 */
final class FlowTable {
  /** A record's place is never 0. */
  static final int NONE = 0;

  private static final int HASH = 0;
  private static final int NEXT = 1;
  private static final int KEY = 2;
  private static final int TIME = KEY + FlowKey.WORDS;

  /** The words that the table itself uses. */
  static final int HEADER = TIME + 2;

  private static final int FEWEST = 256;
  private static final int SAMPLED = 1024;

  /** What the user of a table knows of its records. */
  interface Owner {
    /** For how many nanoseconds an idle record is of use. */
    long lifetime(int at);

    /** Whether it can go early at no cost to the results. */
    default boolean isFinished(int at) {
      return false;
    }

    default void onRemoval(int at) {}
  }

  /** Replaced when a record is added. */
  int[] words = {};

  private final int stride;
  private final int limit;
  private final Owner owner;
  private int[] heads = {};
  private int capacity;
  private int size;
  private int free;
  private long evicted;

  FlowTable(int stride, int limit, Owner owner) {
    this.stride = stride;
    this.limit = Math.max(FEWEST, limit);
    this.owner = owner;
    grow(FEWEST);
  }

  int limit() {
    return limit;
  }

  /** Live records that were removed for room. */
  long evicted() {
    return evicted;
  }

  /** The first record with the key. The hash is the key's own, or one that refines it. */
  int find(FlowKey key, long hash) {
    return search(heads[(int) hash & (heads.length - 1)], key, (int) hash | Integer.MIN_VALUE);
  }

  /** The same for the packet at this place in a parcel. */
  int find(long[] parcel, int from) {
    int at = firstOf(parcel[from + Parcel.HASH]);
    while (at != NONE
        && ((words[at + KEY + 8] ^ (int) (parcel[from + Parcel.PORTS_AND_LENGTH] >>> 32))
                | (addressHigh(at, 0) ^ parcel[from + Parcel.ENDS])
                | (addressLow(at, 0) ^ parcel[from + Parcel.ENDS + 1])
                | (addressHigh(at, 1) ^ parcel[from + Parcel.ENDS + 2])
                | (addressLow(at, 1) ^ parcel[from + Parcel.ENDS + 3]))
            != 0) {
      at = words[at + NEXT];
    }
    return at;
  }

  /** The first record in a hash's bucket, whatever its key. */
  int firstOf(long hash) {
    return heads[(int) hash & (heads.length - 1)];
  }

  /** This record if it has the hash, or else the next in its bucket. It takes no branch. */
  int likelier(int at, long hash) {
    int difference = (words[at + HASH] ^ (int) hash) << 1;
    return at ^ ((at ^ words[at + NEXT]) & ((difference | -difference) >> 31));
  }

  int findNext(int at, FlowKey key) {
    return search(words[at + NEXT], key, words[at + HASH]);
  }

  /** The owner's words start as 0. Any other record may be gone afterwards. */
  int add(FlowKey key, long hash, long now) {
    if (free == NONE) {
      makeRoom(now);
    }
    int at = free;
    free = words[at + NEXT];
    size++;
    Arrays.fill(words, at + HEADER, at + stride, 0);
    // A hash of 0 marks a free record.
    words[at + HASH] = (int) hash | Integer.MIN_VALUE;
    Words.setLong(words, at + KEY, key.firstHigh);
    Words.setLong(words, at + KEY + 2, key.firstLow);
    Words.setLong(words, at + KEY + 4, key.secondHigh);
    Words.setLong(words, at + KEY + 6, key.secondLow);
    words[at + KEY + 8] = key.ports;
    setTime(at, now);
    link(at);
    return at;
  }

  void remove(int at) {
    owner.onRemoval(at);
    int bucket = words[at + HASH] & (heads.length - 1);
    int before = heads[bucket];
    if (before == at) {
      heads[bucket] = words[at + NEXT];
    } else {
      while (words[before + NEXT] != at) {
        before = words[before + NEXT];
      }
      words[before + NEXT] = words[at + NEXT];
    }
    size--;
    release(at);
  }

  void evict(int at) {
    evicted += owner.isFinished(at) ? 0 : 1;
    remove(at);
  }

  void forEach(IntConsumer action) {
    for (int at = stride; at < words.length; at += stride) {
      if (words[at + HASH] != 0) {
        action.accept(at);
      }
    }
  }

  long time(int at) {
    return Words.getLong(words, at + TIME);
  }

  void setTime(int at, long now) {
    Words.setLong(words, at + TIME, now);
  }

  long addressHigh(int at, int end) {
    return Words.getLong(words, at + KEY + 4 * end);
  }

  long addressLow(int at, int end) {
    return Words.getLong(words, at + KEY + 4 * end + 2);
  }

  int port(int at, int end) {
    return words[at + KEY + 8] >>> (end == 0 ? 16 : 0) & 0xffff;
  }

  private int search(int from, FlowKey key, int hash) {
    int at = from;
    while (at != NONE && !(words[at + HASH] == hash && holds(at, key))) {
      at = words[at + NEXT];
    }
    return at;
  }

  private boolean holds(int at, FlowKey key) {
    return ((words[at + KEY + 8] ^ key.ports)
            | (addressLow(at, 0) ^ key.firstLow)
            | (addressLow(at, 1) ^ key.secondLow)
            | (addressHigh(at, 0) ^ key.firstHigh)
            | (addressHigh(at, 1) ^ key.secondHigh))
        == 0;
  }

  // It frees an eighth at least, so its cost is spread over as many additions.
  private void makeRoom(long now) {
    forEach(
        at -> {
          if (Math.abs(now - time(at)) > owner.lifetime(at)) {
            remove(at);
          }
        });
    if (size > capacity / 2 && capacity < limit) {
      grow(capacity > limit / 3 ? limit : 2 * capacity);
      return;
    }
    if (isCrowded()) {
      evictIdlest(true);
    }
    if (isCrowded()) {
      evictIdlest(false);
    }
  }

  private boolean isCrowded() {
    return size > capacity - capacity / 8;
  }

  private void evictIdlest(boolean onlyFinished) {
    long[] times = new long[SAMPLED];
    Arrays.setAll(times, i -> time(stride * (1 + (int) ((long) i * capacity / SAMPLED))));
    Arrays.sort(times);
    long newest = onlyFinished ? Long.MAX_VALUE : times[SAMPLED / 4];
    forEach(
        at -> {
          if (time(at) <= newest && (!onlyFinished || owner.isFinished(at))) {
            evict(at);
          }
        });
  }

  private void grow(int wanted) {
    int end = Math.max(stride, words.length);
    capacity = wanted;
    words = Arrays.copyOf(words, (capacity + 1) * stride);
    heads = new int[4 * Integer.highestOneBit(capacity - 1)];
    forEach(this::link);
    for (int at = words.length - stride; at >= end; at -= stride) {
      release(at);
    }
  }

  private void link(int at) {
    int bucket = words[at + HASH] & (heads.length - 1);
    words[at + NEXT] = heads[bucket];
    heads[bucket] = at;
  }

  private void release(int at) {
    words[at + HASH] = 0;
    words[at + NEXT] = free;
    free = at;
  }
}
