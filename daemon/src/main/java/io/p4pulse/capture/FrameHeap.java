package io.p4pulse.capture;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Copies of frames, the earliest first. Equal times keep the order in which they came. */
final class FrameHeap {
  private static final int MOST_FRAMES = 1 << 16;

  private static final long MOST_BYTES = Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 8);

  private static final class Held {
    final Frame frame = new Frame();
    long number;
  }

  private static final Comparator<Held> ORDER =
      Comparator.<Held>comparingLong(held -> held.frame.time())
          .thenComparingLong(held -> held.number);

  // Most frames come in order, and need no heap.
  private final Deque<Held> inOrder = new ArrayDeque<>();
  private final PriorityQueue<Held> late = new PriorityQueue<>(ORDER);
  private @Nullable Held spare;
  private long added;
  private long bytes;

  void add(Frame frame) {
    Held held = spare == null ? new Held() : spare;
    spare = null;
    held.frame.copy(frame);
    held.number = added++;
    bytes += held.frame.footprint();
    (inOrder.isEmpty() || inOrder.getLast().frame.time() <= frame.time() ? inOrder : late)
        .add(held);
  }

  boolean isFull() {
    return inOrder.size() + late.size() >= MOST_FRAMES || bytes >= MOST_BYTES;
  }

  /** The frame is valid until the next is added. Returns false if there is none. */
  boolean remove(Frame into) {
    boolean isLate =
        !late.isEmpty()
            && (inOrder.isEmpty() || ORDER.compare(late.element(), inOrder.getFirst()) < 0);
    Held held = isLate ? late.poll() : inOrder.pollFirst();
    if (held != null) {
      bytes -= held.frame.footprint();
      into.set(held.frame);
      spare = held;
    }
    return held != null;
  }
}
