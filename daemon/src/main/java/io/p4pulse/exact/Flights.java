package io.p4pulse.exact;

import static io.p4pulse.exact.Side.BLOCK;
import static io.p4pulse.exact.Side.COUNT;
import static io.p4pulse.exact.Side.FIRST;
import static io.p4pulse.exact.Side.HAS_ACK;
import static io.p4pulse.exact.Side.ROOM;
import static io.p4pulse.packet.Headers.after;

import java.util.Arrays;
import java.util.function.IntConsumer;

/** Each side's unacknowledged segments, in order, in blocks of one arena. */
final class Flights {
  // The words of a segment.
  static final int START = 0;
  static final int END = 1;
  static final int TIME = 2;

  /** Its IP id, and the bits below. */
  static final int TRAITS = 4;

  /** Its ACK number and TCP timestamp, which its pieces share. */
  static final int SIGN = 5;

  static final int LENGTH = 6;

  static final int IP_ID = 0xffff;
  static final int IS_AMBIGUOUS = 1 << 16;
  static final int HAS_DATA = 1 << 17;
  static final int IS_REMAINDER = 1 << 18;

  private static final int LONGEST_FLIGHT = 1 << 17;
  private static final int FEWEST_WORDS = 1 << 14;
  private static final long ONE_WAY_PATIENCE = 10_000_000_000L;

  /** Replaced when a segment is added. */
  int[] arena = new int[FEWEST_WORDS];

  private final FlowTable connections;
  private final int limit;
  private final int longest;
  // The first free block of each size, which holds the place of the next.
  private final int[] free = new int[Integer.SIZE];
  private int top = 1;
  private long givenUp;

  Flights(FlowTable connections, int limitWords) {
    this.connections = connections;
    // Each side must always have room for two segments.
    limit = Math.max(limitWords, Math.max(FEWEST_WORDS, 8 * LENGTH * connections.limit()));
    longest = Math.min(LONGEST_FLIGHT, Integer.highestOneBit(limit / LENGTH / 4));
  }

  /** Segments that lost their own record for want of room. */
  long givenUp() {
    return givenUp;
  }

  int count(int side) {
    return connections.words[side + COUNT];
  }

  /** Reads the first segment, and the place of the next. The side may be no live one. */
  int touch(int side) {
    int first = segment(side, 0);
    return arena[Math.min(first, arena.length - 1)]
        + arena[Math.min(first + count(side) * LENGTH, arena.length - 1)];
  }

  int segment(int side, int index) {
    return connections.words[side + BLOCK] + (connections.words[side + FIRST] + index) * LENGTH;
  }

  /** The index of the first segment that ends after a number, or the count. */
  int search(int side, int number) {
    int low = 0;
    int high = count(side);
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (after(arena[segment(side, middle) + END], number)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  /** Inserts a segment where none overlaps it, and returns its place. */
  int add(int side, int start, int end, long time, int traits, int sign) {
    int[] words = connections.words;
    if (words[side + FIRST] + words[side + COUNT] == words[side + ROOM]) {
      makeRoom(side, time);
    }
    int count = count(side);
    int at = segment(side, count);
    if (count > 0 && after(arena[at - LENGTH + END], start)) {
      int last = at;
      at = segment(side, search(side, start));
      System.arraycopy(arena, at, arena, at + LENGTH, last - at);
    }
    words[side + COUNT]++;
    arena[at + START] = start;
    arena[at + END] = end;
    Words.setLong(arena, at + TIME, time);
    arena[at + TRAITS] = traits;
    arena[at + SIGN] = sign;
    return at;
  }

  /** Keeps so many segments, from an index on. */
  void keep(int side, int from, int count) {
    int[] words = connections.words;
    words[side + FIRST] += from;
    words[side + COUNT] = count;
    if (count == 0) {
      moveTo(side, 0, 0);
    }
  }

  private void makeRoom(int side, long now) {
    mergeStale(side, now);
    if (count(side) > longest / 2) {
      giveUp(side, count(side) / 2);
    }
    int room = roomFor(count(side) + 1 + count(side) / 4);
    if (free[sizeOf(room)] == 0 && top + room * LENGTH > arena.length) {
      compact(room * LENGTH, now);
    }
    int block = free[sizeOf(room)];
    if (block == 0) {
      block = top;
      top += room * LENGTH;
    } else {
      free[sizeOf(room)] = arena[block];
    }
    moveTo(side, block, room);
  }

  private void moveTo(int side, int block, int room) {
    int[] words = connections.words;
    System.arraycopy(arena, segment(side, 0), arena, block, count(side) * LENGTH);
    if (words[side + ROOM] != 0) {
      arena[words[side + BLOCK]] = free[sizeOf(words[side + ROOM])];
      free[sizeOf(words[side + ROOM])] = words[side + BLOCK];
    }
    words[side + BLOCK] = block;
    words[side + ROOM] = room;
    words[side + FIRST] = 0;
  }

  // Free blocks of other sizes are of no use, so all flights move to a new arena.
  private void compact(int wanted, long now) {
    forEachSide(side -> mergeStale(side, now));
    for (int most = longest; most >= 2 && wordsInUse() + wanted > limit - limit / 4; most /= 2) {
      int kept = most;
      forEachSide(side -> giveUp(side, count(side) - kept + 1));
    }
    int[] next =
        new int[(int) Math.max(FEWEST_WORDS, Math.min(limit, 2 * (wordsInUse() + wanted)))];
    int[] words = connections.words;
    top = 1;
    forEachSide(
        side -> {
          System.arraycopy(arena, segment(side, 0), next, top, count(side) * LENGTH);
          words[side + BLOCK] = top;
          words[side + ROOM] = roomFor(count(side));
          words[side + FIRST] = 0;
          top += words[side + ROOM] * LENGTH;
        });
    arena = next;
    Arrays.fill(free, 0);
  }

  private long wordsInUse() {
    long[] sum = {1};
    forEachSide(side -> sum[0] += (long) roomFor(count(side)) * LENGTH);
    return sum[0];
  }

  private void forEachSide(IntConsumer action) {
    connections.forEach(
        at -> {
          action.accept(Side.of(at, 0));
          action.accept(Side.of(at, 1));
        });
  }

  private void mergeStale(int side, long now) {
    long patience =
        Side.has(connections.words, side, HAS_ACK) ? Delays.LONGEST_RTT : ONE_WAY_PATIENCE;
    int stale = 0;
    while (stale < count(side)
        && now - Words.getLong(arena, segment(side, stale) + TIME) > patience) {
      stale++;
    }
    merge(side, stale);
  }

  private void giveUp(int side, int oldest) {
    givenUp += oldest > 1 && Side.has(connections.words, side, HAS_ACK) ? oldest - 1 : 0;
    merge(side, oldest);
  }

  // As one segment that gives no sample, they still expose a retransmission.
  private void merge(int side, int oldest) {
    if (oldest > 1) {
      int last = segment(side, oldest - 1);
      arena[last + START] = arena[segment(side, 0) + START];
      arena[last + TRAITS] = IS_AMBIGUOUS;
      keep(side, oldest - 1, count(side) - oldest + 1);
    }
  }

  private static int roomFor(int count) {
    return count == 0 ? 0 : 2 * Integer.highestOneBit(Math.max(1, count - 1));
  }

  private static int sizeOf(int room) {
    return Integer.numberOfTrailingZeros(room);
  }
}
