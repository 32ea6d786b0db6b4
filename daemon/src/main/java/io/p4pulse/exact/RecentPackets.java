package io.p4pulse.exact;

import com.google.common.primitives.Longs;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.packet.Headers;

/**
 * The packets of the last second, by their {@link Packet#identity}. They are written into a ring
 * buffer. Few packets are looked up, so the index is updated only at a lookup.
 */
final class RecentPackets {
  static final int NONE = -1;

  private static final int MAX_CAPACITY = (1 << 19) / Shard.COUNT;
  // Indexing many at once is quicker, because the processor then waits for their buckets together.
  private static final int MAX_UNINDEXED = 64;
  private static final int ANY_CHECKSUM = -1;

  // The fields of an entry.
  private static final int IDENTITY = 0;
  private static final int TIME = 1;
  private static final int CHECKSUM_AND_MARK = 2;
  private static final int ENTRY = 3;
  private static final long WAS_DUPLICATED = 1L << Integer.SIZE;

  private int capacity = 1 << 10;
  private long[] entries = new long[capacity * ENTRY];

  // The index holds the serial numbers of entries, which wrap.
  private int[] latestInBucket = new int[capacity];
  private int[] previousInBucket = new int[capacity];
  private int nextSerial = 1;
  private int size;
  private int unindexed;
  private long horizon;

  /** Keeps packets for one second, or for this window if that is longer. */
  void keepFor(long window) {
    horizon = Math.max(SteadyClock.SECOND, window);
  }

  void add(Packet packet) {
    if (size == capacity
        && capacity < MAX_CAPACITY
        && packet.time - timeOf(slotOf(nextSerial)) <= horizon) {
      grow();
    }
    int at = slotOf(nextSerial++) * ENTRY;
    entries[at + IDENTITY] = packet.identity;
    entries[at + TIME] = packet.time;
    entries[at + CHECKSUM_AND_MARK] = Integer.toUnsignedLong(packet.checksum);
    size = Math.min(capacity, size + 1);
    unindexed = Math.min(capacity, unindexed + 1);
  }

  /** The slot of the latest packet that is identical to this one, or {@link #NONE}. */
  int find(Packet packet) {
    if (unindexed > MAX_UNINDEXED) {
      updateIndex();
    }
    for (int age = 1; age <= unindexed; age++) {
      int slot = slotOf(nextSerial - age);
      if (matches(slot, packet)) {
        return packet.time - timeOf(slot) > horizon ? NONE : slot;
      }
    }
    int age = 0;
    int serial = latestInBucket[bucketOf(packet.identity)];
    // Each entry in a chain is older than the previous one. If it is not, it has been overwritten,
    // and the chain ends.
    while (nextSerial - serial > age && nextSerial - serial <= size) {
      age = nextSerial - serial;
      int slot = slotOf(serial);
      if (packet.time - timeOf(slot) > horizon) {
        break;
      }
      if (matches(slot, packet)) {
        return slot;
      }
      serial = previousInBucket[slot];
    }
    return NONE;
  }

  long timeOf(int slot) {
    return entries[slot * ENTRY + TIME];
  }

  boolean wasDuplicated(int slot) {
    return (entries[slot * ENTRY + CHECKSUM_AND_MARK] & WAS_DUPLICATED) != 0;
  }

  void markDuplicated(int slot) {
    entries[slot * ENTRY + CHECKSUM_AND_MARK] |= WAS_DUPLICATED;
  }

  /**
   * The checksum by which duplicates are compared, or a value that matches any. The checksum is
   * needed only for a packet without an IP id, and it is useless if the packet was captured before
   * the network card set it.
   */
  static int checksumOf(Headers packet) {
    return packet.ipId != 0 || packet.awaitsChecksum() ? ANY_CHECKSUM : packet.checksum;
  }

  private boolean matches(int slot, Packet packet) {
    return entries[slot * ENTRY + IDENTITY] == packet.identity
        && agree((int) entries[slot * ENTRY + CHECKSUM_AND_MARK], packet.checksum);
  }

  private static boolean agree(int checksum, int other) {
    return checksum == other || checksum == ANY_CHECKSUM || other == ANY_CHECKSUM;
  }

  private void updateIndex() {
    for (; unindexed > 0; unindexed--) {
      int slot = slotOf(nextSerial - unindexed);
      int bucket = bucketOf(entries[slot * ENTRY + IDENTITY]);
      previousInBucket[slot] = latestInBucket[bucket];
      latestInBucket[bucket] = nextSerial - unindexed;
    }
  }

  // A slot now depends on one more bit of the serial number, so each entry goes into both halves.
  private void grow() {
    entries = Longs.concat(entries, entries);
    capacity *= 2;
    latestInBucket = new int[capacity];
    previousInBucket = new int[capacity];
    unindexed = size;
  }

  private int slotOf(int serial) {
    return serial & (capacity - 1);
  }

  private int bucketOf(long identity) {
    return (int) (identity >>> 32) & (capacity - 1);
  }
}
