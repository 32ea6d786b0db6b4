package io.p4pulse.exact;

import static io.p4pulse.exact.Side.FLAGS;
import static io.p4pulse.exact.Side.PACKETS;
import static io.p4pulse.exact.Side.STAMPS_VARY;
import static io.p4pulse.exact.Side.TWINS;
import static io.p4pulse.exact.Side.WAS_SURELY_COPIED;

import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.packet.Headers;
import java.util.Arrays;

/**
 * The packets of the last second, to tell a mirror's copy from a retransmission. They are written
 * in a ring, and indexed only when a packet is in doubt.
 */
final class Sightings {
  private static final long HORIZON = 1_000_000_000;
  // No retransmission timer is shorter.
  private static final long BEFORE_ANY_TIMEOUT = 150_000_000;
  private static final int MOST = (1 << 19) / Batch.SHARDS;
  private static final int SOON = 256;
  private static final int NONE = -1;

  private static final int ANY_CHECKSUM = 1 << 16;
  private static final int WAS_COPIED = 1 << 17;

  // The words of an entry. The last holds its checksum, and the entry before it in its bucket.
  private static final int ID = 0;
  private static final int TIME = 1;
  private static final int REST = 2;
  private static final int LENGTH = 3;

  long copies;

  private final boolean isEnabled;
  private final long window;
  private final long horizon;
  private int capacity = 1 << 10;
  private long[] ring = new long[capacity * LENGTH];
  private int[] heads = new int[capacity];
  // Entries are numbered, and the numbers wrap.
  private int next = 1;
  private int held;
  private int unindexed;

  // Of the packet at hand.
  private long id;
  private long now;
  private int checksum;

  Sightings(CopySettings settings) {
    isEnabled = settings.enabled();
    window = settings.window().toNanos();
    horizon = Math.max(HORIZON, window);
  }

  /** The numbers stand for all that its protocol adds. */
  static long idOf(Headers packet, FlowKey key, long numbers, int more) {
    return FlowKey.mix(
            FlowKey.mix(key.hash + key.sender, numbers),
            Words.pair((int) packet.ipLength << 16 | packet.ipId, packet.body))
        + more * 0x9e3779b97f4a7c15L;
  }

  static int checksumOf(Headers packet) {
    return packet.ipId != 0 || packet.awaitsChecksum() ? ANY_CHECKSUM : packet.checksum;
  }

  /** Takes the next packet. */
  void look(long itsId, long time, int itsChecksum) {
    id = itsId;
    now = time;
    checksum = itsChecksum;
  }

  /** Whether it equals one within the window. */
  boolean isPromptCopy() {
    return isCopyWithin(window);
  }

  /** For a datagram that its sender would repeat only after a timeout. */
  boolean isCopy() {
    return isCopyWithin(Math.max(window, BEFORE_ANY_TIMEOUT));
  }

  /**
   * For a segment. Past the window, its side must have shown that it is no retransmission, unless
   * the segment itself is telling: a SYN, or one in another VLAN.
   */
  boolean isCopy(int[] words, int side, boolean isTelling) {
    int at = find();
    if (at == NONE) {
      return false;
    }
    long lag = Math.abs(now - ring[at + TIME]);
    boolean isSoon = lag <= BEFORE_ANY_TIMEOUT;
    int twins = ++words[side + TWINS];
    long packets = words[side + PACKETS];
    boolean isMirrored =
        (twins >= 8 && 4L * twins >= packets)
            || (Side.has(words, side, WAS_SURELY_COPIED) && 64L * twins >= packets);
    boolean isCopy =
        lag <= window
            || (Side.has(words, side, STAMPS_VARY)
                ? isSoon || isMirrored
                : isSoon
                    && (isTelling || (isMirrored && (ring[at + REST] >>> 32 & WAS_COPIED) == 0)));
    if (isCopy) {
      copies++;
      ring[at + REST] |= (long) WAS_COPIED << 32;
      words[side + FLAGS] |= isTelling ? WAS_SURELY_COPIED : 0;
    }
    return isCopy;
  }

  /** Whether something sent at this time may still come again in other pieces. */
  boolean isRecent(long time) {
    return isEnabled && Math.abs(now - time) <= window;
  }

  /** Whether packets are in doubt so often that nearly all enter the index soon. */
  boolean isIndexing() {
    return unindexed < SOON;
  }

  /** Reads the index where a packet will enter it. */
  int touch(long itsId) {
    return heads[bucketOf(itsId)];
  }

  void remember() {
    if (held == capacity && capacity < MOST && now - ring[placeOf(next) + TIME] <= horizon) {
      grow();
    }
    int at = placeOf(next++);
    ring[at + ID] = id;
    ring[at + TIME] = now;
    ring[at + REST] = (long) checksum << 32;
    held = Math.min(capacity, held + 1);
    unindexed = Math.min(capacity, unindexed + 1);
  }

  private boolean isCopyWithin(long nanos) {
    int at = find();
    boolean isCopy = at != NONE && Math.abs(now - ring[at + TIME]) <= nanos;
    copies += isCopy ? 1 : 0;
    return isCopy;
  }

  private int find() {
    if (!isEnabled) {
      return NONE;
    }
    index();
    int age = 0;
    for (int number = heads[bucketOf(id)]; next - number > age && next - number <= held; ) {
      age = next - number;
      int at = placeOf(number);
      if (now - ring[at + TIME] > horizon) {
        break;
      }
      int other = (int) (ring[at + REST] >>> 32) & ~WAS_COPIED;
      if (ring[at + ID] == id && (other == checksum || (other | checksum) >= ANY_CHECKSUM)) {
        return at;
      }
      number = (int) ring[at + REST];
    }
    return NONE;
  }

  private void index() {
    for (; unindexed > 0; unindexed--) {
      int at = placeOf(next - unindexed);
      int bucket = bucketOf(ring[at + ID]);
      ring[at + REST] = Words.pair((int) (ring[at + REST] >>> 32), heads[bucket]);
      heads[bucket] = next - unindexed;
    }
  }

  // An entry's place depends on one more bit of its number, so the ring is there twice.
  private void grow() {
    ring = Arrays.copyOf(ring, 2 * ring.length);
    System.arraycopy(ring, 0, ring, ring.length / 2, ring.length / 2);
    capacity *= 2;
    heads = new int[capacity];
    unindexed = held;
  }

  private int placeOf(int number) {
    return (number & (capacity - 1)) * LENGTH;
  }

  private int bucketOf(long hash) {
    return (int) (hash >>> 32) & (capacity - 1);
  }
}
