package io.p4pulse.measure.finecomb;

import java.util.Arrays;

/**
 * Performs stash recovery for one bank of one interval. It finds the buckets that hold the same
 * packets at both ends, and the stash entries that must move between intervals to make them match.
 */
final class Recovery {
  /** The stashes of the intervals before and after, which are empty if they were not read. */
  record Stashes(Stash before, Stash own, Stash after) {}

  /** What is required to accept that a bucket holds the same packets at both ends. */
  enum Trust {
    /** Equal counts are enough, as in LDA. */
    COUNTS,
    DIGESTS,
    /**
     * The digests must match, and the bucket's stash entries must all differ. On a link that
     * reorders, one of two identical packets could be mistaken for the other.
     */
    DISTINCT_DIGESTS
  }

  private static final int END = -1;

  private final Bank bank;
  private final Stashes stashes;
  // Entries are numbered consecutively across the three stashes. Each bucket has a linked list of
  // its entries, which starts with those nearest to a boundary.
  private final int ownStart;
  private final int afterStart;
  private final int[] firstEntries;
  private final int[] nextEntries;
  private final boolean[] moved;
  private final boolean[] useful;
  private final int[] candidates = new int[SubsetSearch.MAX_TERMS];
  private final long[] terms = new long[SubsetSearch.MAX_TERMS];
  private int usefulBuckets;
  private int crowdedBuckets;
  private boolean hasOverflowed;
  private boolean showsReordering;

  Recovery(Bank bank, Stashes stashes) {
    this.bank = bank;
    this.stashes = stashes;
    ownStart = stashes.before().size();
    afterStart = ownStart + stashes.own().size();
    moved = new boolean[afterStart + stashes.after().edge()];
    nextEntries = new int[moved.length];
    useful = new boolean[bank.buckets()];
    firstEntries = new int[bank.buckets()];
    Arrays.fill(firstEntries, END);
    int own = stashes.own().size();
    for (int depth = bank.substash() - 1; depth >= 0; depth--) {
      listIf(depth < stashes.before().edge(), ownStart - 1 - depth);
      listIf(2 * depth < own, ownStart + depth);
      listIf(2 * depth + 1 < own, afterStart - 1 - depth);
      listIf(depth < stashes.after().edge(), afterStart + depth);
    }
  }

  /**
   * Runs the recovery, and adds the delays of the useful buckets to the sums. The bank's buckets
   * start at the offset.
   */
  void run(
      Buckets sent,
      Interval interval,
      int offset,
      Trust trust,
      SubsetSearch search,
      DelaySums sums) {
    Buckets received = interval.buckets();
    for (int bucket = 0; bucket < bank.buckets(); bucket++) {
      int cell = offset + bucket;
      long missing = sent.count(cell) - received.count(cell);
      long digest = (sent.digest(cell) - received.digest(cell)) & Long.MAX_VALUE;
      long delay = received.time(cell) - sent.time(cell);
      showsReordering |= missing < 0;
      if (missing == 0 && (digest == 0 || trust == Trust.COUNTS)) {
        useful[bucket] =
            trust != Trust.DISTINCT_DIGESTS || !hasIdenticalPackets(collectCandidates(bucket));
      } else {
        int count = collectCandidates(bucket);
        int subset = search.find(terms, count, digest);
        useful[bucket] =
            subset != SubsetSearch.NONE
                && netCount(subset) == missing
                && !hasIdenticalPackets(count);
        if (useful[bucket]) {
          delay += move(subset);
        } else {
          crowdedBuckets +=
              count == candidates.length && nextEntries[candidates[count - 1]] != END ? 1 : 0;
          hasOverflowed |= -missing > ownEntries(bucket);
        }
      }
      if (useful[bucket]) {
        usefulBuckets++;
        sums.add(sent.count(cell), interval.signed(delay));
      }
    }
  }

  Bank bank() {
    return bank;
  }

  Stash stash() {
    return stashes.own();
  }

  int usefulBuckets() {
    return usefulBuckets;
  }

  /**
   * The number of buckets that could not be recovered and had more stash entries than are searched.
   */
  int crowdedBuckets() {
    return crowdedBuckets;
  }

  /** Whether the receiver has packets of other intervals that are not in its stash. */
  boolean hasOverflowed() {
    return hasOverflowed;
  }

  boolean showsReordering() {
    return showsReordering;
  }

  boolean isUseful(long digest) {
    return useful[bank.bucketOf(digest)];
  }

  /** Whether this entry of the previous interval's stash was sent in this interval. */
  boolean wasMovedInFromBefore(int entry) {
    return entry < ownStart && moved[entry];
  }

  /** Whether this entry of this interval's stash was sent in another interval. */
  boolean wasMovedOut(int entry) {
    return moved[ownStart + entry];
  }

  boolean wasMovedInFromAfter(int entry) {
    return afterStart + entry < moved.length && moved[afterStart + entry];
  }

  private void listIf(boolean exists, int entry) {
    if (exists) {
      int bucket = bank.bucketOf(digestOf(entry));
      nextEntries[entry] = firstEntries[bucket];
      firstEntries[bucket] = entry;
    }
  }

  private int collectCandidates(int bucket) {
    int count = 0;
    for (int entry = firstEntries[bucket];
        entry != END && count < candidates.length;
        entry = nextEntries[entry]) {
      candidates[count] = entry;
      terms[count++] = signOf(entry) * digestOf(entry);
    }
    return count;
  }

  private boolean hasIdenticalPackets(int count) {
    for (int first = 0; first < count; first++) {
      for (int second = 0; second < first; second++) {
        if (terms[first] == terms[second] || terms[first] == -terms[second]) {
          return true;
        }
      }
    }
    return false;
  }

  private long netCount(int subset) {
    long count = 0;
    for (int rest = subset; rest != 0; rest &= rest - 1) {
      count += signOf(candidates[Integer.numberOfTrailingZeros(rest)]);
    }
    return count;
  }

  /** Moves the entries in the subset, and returns the change in the receiver's timestamp sum. */
  private long move(int subset) {
    showsReordering = true;
    long time = 0;
    for (int rest = subset; rest != 0; rest &= rest - 1) {
      int entry = candidates[Integer.numberOfTrailingZeros(rest)];
      moved[entry] = true;
      time += signOf(entry) * stashOf(entry).time(indexInStash(entry));
    }
    return time;
  }

  private int ownEntries(int bucket) {
    int count = 0;
    for (int entry = firstEntries[bucket]; entry != END; entry = nextEntries[entry]) {
      count += signOf(entry) < 0 ? 1 : 0;
    }
    return count;
  }

  private long signOf(int entry) {
    return entry >= ownStart && entry < afterStart ? -1 : 1;
  }

  private long digestOf(int entry) {
    return stashOf(entry).digest(indexInStash(entry));
  }

  private Stash stashOf(int entry) {
    return entry < ownStart
        ? stashes.before()
        : entry < afterStart ? stashes.own() : stashes.after();
  }

  private int indexInStash(int entry) {
    return entry - (entry < ownStart ? 0 : entry < afterStart ? ownStart : afterStart);
  }
}
