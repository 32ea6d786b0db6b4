package io.p4pulse.exact;

/**
 * A queue of segments that were sent once and in order. The queue is a ring buffer of numbers and
 * not of objects, because a fast link has too many segments in flight for the garbage collector.
 */
class SegmentQueue {
  // The fields of an entry.
  private static final int START_AND_END = 0;
  private static final int TIME = 1;
  private static final int SIGNATURE_AND_ID = 2;
  private static final int ENTRY = 3;
  private static final int HAS_DATA = 1 << 16;

  private static final int MIN_CAPACITY = 8;
  private static final long[] NONE = {};

  private long[] ring = NONE;
  private int capacity;
  private int head;
  private int queued;

  final int queued() {
    return queued;
  }

  final void enqueue(int start, int end, Packet packet, boolean hasData) {
    if (queued == capacity) {
      resize(capacity < MIN_CAPACITY ? Math.max(2, 4 * capacity) : 2 * capacity);
    }
    int at = offsetOf(queued++);
    ring[at + START_AND_END] = Hashes.pair(start, end);
    ring[at + TIME] = packet.time;
    ring[at + SIGNATURE_AND_ID] =
        Hashes.pair(packet.offloadSignature(), packet.ipId | (hasData ? HAS_DATA : 0));
  }

  final void dequeue() {
    head = (head + 1) & (capacity - 1);
    if (--queued < capacity / 8 && capacity > 2 * MIN_CAPACITY) {
      resize(capacity / 4);
    }
  }

  final void clearQueue() {
    queued = 0;
    if (capacity > 2 * MIN_CAPACITY) {
      resize(MIN_CAPACITY);
    }
  }

  final int headStart() {
    return (int) (ring[head * ENTRY + START_AND_END] >>> 32);
  }

  final int headEnd() {
    return (int) ring[head * ENTRY + START_AND_END];
  }

  final void setHeadStart(int start) {
    ring[head * ENTRY + START_AND_END] = Hashes.pair(start, headEnd());
  }

  final boolean headHasData() {
    return (ring[head * ENTRY + SIGNATURE_AND_ID] & HAS_DATA) != 0;
  }

  final long timeAt(int index) {
    return ring[offsetOf(index) + TIME];
  }

  /** Removes the first segment, and gives it as an object. */
  final SentSegment extractHead() {
    SentSegment segment = new SentSegment(headStart(), headEnd(), timeAt(0));
    long signatureAndId = ring[head * ENTRY + SIGNATURE_AND_ID];
    segment.offloadSignature = (int) (signatureAndId >>> 32);
    segment.ipId = (int) signatureAndId & 0xffff;
    segment.hasData = headHasData();
    dequeue();
    return segment;
  }

  /** See {@link CacheWarmer}. */
  final long touchEnds() {
    return capacity == 0 ? 0 : timeAt(0) + timeAt(queued);
  }

  private int offsetOf(int index) {
    return ((head + index) & (capacity - 1)) * ENTRY;
  }

  private void resize(int newCapacity) {
    long[] resized = new long[newCapacity * ENTRY];
    int beforeWrap = Math.min(queued, capacity - head);
    System.arraycopy(ring, head * ENTRY, resized, 0, beforeWrap * ENTRY);
    System.arraycopy(ring, 0, resized, beforeWrap * ENTRY, (queued - beforeWrap) * ENTRY);
    ring = resized;
    capacity = newCapacity;
    head = 0;
  }
}
