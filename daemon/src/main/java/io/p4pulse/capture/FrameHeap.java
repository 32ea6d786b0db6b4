package io.p4pulse.capture;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A bounded priority queue that holds copies of frames, and returns the earliest first. Frames with
 * equal timestamps keep the order in which they were added.
 */
final class FrameHeap {
  /**
   * The small capacity, in frames. A small heap fits in the CPU cache and is therefore fast. Every
   * capacity must be a power of two.
   */
  static final int SMALL = 64;

  static final int LARGE = 1 << 16;

  private static final long MAX_BYTES = Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 8);

  private static final class Entry {
    final Frame frame = new Frame();
    long arrivalNumber;
  }

  private static final Comparator<Entry> ORDER =
      Comparator.<Entry>comparingLong(entry -> entry.frame.time())
          .thenComparingLong(entry -> entry.arrivalNumber);

  // Most frames arrive in order. They go into a ring buffer, and only late frames go into the heap.
  private final @Nullable Entry[] inOrder;
  private final PriorityQueue<Entry> late = new PriorityQueue<>(ORDER);
  private final int capacity;
  private @Nullable Entry spare;
  private int head;
  private int queued;
  private long latest = Long.MIN_VALUE;
  private long added;
  private long bytes;

  FrameHeap(int capacity) {
    this.capacity = capacity;
    inOrder = new Entry[capacity];
  }

  void add(Frame frame) {
    if (queued == 0 || frame.time() >= latest) {
      fill(enqueue(frame.time()), frame);
    } else {
      late.add(fill(takeSpare(), frame));
    }
  }

  boolean isFull() {
    return queued + late.size() >= capacity || bytes >= MAX_BYTES;
  }

  /**
   * Removes the earliest frame and points {@code into} at it. Its bytes stay valid until the next
   * frame is added. Returns false if the queue is empty.
   */
  boolean remove(Frame into) {
    Entry entry = queued == 0 ? null : inOrder[head];
    if (!late.isEmpty() && (entry == null || ORDER.compare(late.element(), entry) < 0)) {
      entry = late.remove();
      spare = entry;
    } else if (entry != null) {
      dequeue(entry);
    } else {
      return false;
    }
    bytes -= entry.frame.footprint();
    into.set(entry.frame);
    return true;
  }

  /** Returns up to {@code count} of the latest frames that arrived in order, earliest first. */
  List<Frame> latest(int count) {
    return IntStream.range(Math.max(0, queued - count), queued)
        .mapToObj(index -> requireNonNull(inOrder[(head + index) & (capacity - 1)]).frame)
        .toList();
  }

  private Entry enqueue(long time) {
    latest = time;
    int tail = (head + queued++) & (capacity - 1);
    Entry entry = inOrder[tail];
    if (entry == null) {
      entry = takeSpare();
      inOrder[tail] = entry;
    }
    return entry;
  }

  // A slot of the ring buffer keeps its array for reuse, unless arrays of that size in all slots
  // would take too much memory.
  private void dequeue(Entry entry) {
    if ((long) entry.frame.footprint() * capacity > MAX_BYTES / 8) {
      inOrder[head] = null;
      spare = entry;
    }
    head = (head + 1) & (capacity - 1);
    queued--;
  }

  private Entry fill(Entry entry, Frame frame) {
    entry.frame.copy(frame);
    entry.arrivalNumber = added++;
    bytes += entry.frame.footprint();
    return entry;
  }

  private Entry takeSpare() {
    Entry entry = spare == null ? new Entry() : spare;
    spare = null;
    return entry;
  }
}
