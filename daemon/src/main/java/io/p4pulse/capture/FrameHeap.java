package io.p4pulse.capture;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Copies of frames, the earliest first. Equal times keep the order in which they came. */
final class FrameHeap {
  /**
   * Capacities in frames, which are powers of two. A small heap stays in the cache, and so costs
   * little time.
   */
  static final int SMALL = 64;

  static final int LARGE = 1 << 16;

  private static final long MOST_BYTES = Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 8);

  private static final class Held {
    final Frame frame = new Frame();
    long number;
  }

  private static final Comparator<Held> ORDER =
      Comparator.<Held>comparingLong(held -> held.frame.time())
          .thenComparingLong(held -> held.number);

  // Most frames come in order. They go into a ring, and need no heap.
  private final @Nullable Held[] inOrder;
  private final PriorityQueue<Held> late = new PriorityQueue<>(ORDER);
  private final int capacity;
  private @Nullable Held spare;
  private int head;
  private int queued;
  private long latest = Long.MIN_VALUE;
  private long added;
  private long bytes;

  FrameHeap(int capacity) {
    this.capacity = capacity;
    inOrder = new Held[capacity];
  }

  void add(Frame frame) {
    if (queued == 0 || frame.time() >= latest) {
      fill(enqueue(frame.time()), frame);
    } else {
      late.add(fill(takeSpare(), frame));
    }
  }

  boolean isFull() {
    return queued + late.size() >= capacity || bytes >= MOST_BYTES;
  }

  /** The frame is valid until the next is added. Returns false if there is none. */
  boolean remove(Frame into) {
    Held held = queued == 0 ? null : inOrder[head];
    if (!late.isEmpty() && (held == null || ORDER.compare(late.element(), held) < 0)) {
      held = late.remove();
      spare = held;
    } else if (held != null) {
      dequeue(held);
    } else {
      return false;
    }
    bytes -= held.frame.footprint();
    into.set(held.frame);
    return true;
  }

  /** Up to so many of the latest frames that came in order, earliest first. */
  List<Frame> latest(int count) {
    return IntStream.range(Math.max(0, queued - count), queued)
        .mapToObj(index -> requireNonNull(inOrder[(head + index) & (capacity - 1)]).frame)
        .toList();
  }

  private Held enqueue(long time) {
    latest = time;
    int tail = (head + queued++) & (capacity - 1);
    Held held = inOrder[tail];
    if (held == null) {
      held = takeSpare();
      inOrder[tail] = held;
    }
    return held;
  }

  // A place in the ring keeps its copy for the next frame, unless that would take too much memory.
  private void dequeue(Held held) {
    if ((long) held.frame.footprint() * capacity > MOST_BYTES / 8) {
      inOrder[head] = null;
      spare = held;
    }
    head = (head + 1) & (capacity - 1);
    queued--;
  }

  private Held fill(Held held, Frame frame) {
    held.frame.copy(frame);
    held.number = added++;
    bytes += held.frame.footprint();
    return held;
  }

  private Held takeSpare() {
    Held held = spare == null ? new Held() : spare;
    spare = null;
    return held;
  }
}
