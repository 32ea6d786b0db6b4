package io.p4pulse.capture;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Buffers frames that have been read in advance, so that a jump in the timestamps can be judged by
 * the frames that follow it.
 */
final class Lookahead {
  private final Deque<Frame> buffered = new ArrayDeque<>();
  private @Nullable CaptureException pendingError;
  private boolean hasEnded;

  /**
   * Points the frame at the next packet. A read error is thrown only after all frames before it
   * have been delivered.
   */
  <E extends Exception> boolean next(Frame frame, TimestampFilter.Source<E> source)
      throws CaptureException, E {
    if (!buffered.isEmpty()) {
      frame.set(buffered.remove());
      return true;
    }
    if (pendingError != null) {
      throw pendingError;
    }
    return !hasEnded && source.next(frame);
  }

  /**
   * Returns up to {@code count} frames that follow the current frame, without consuming them. The
   * current frame stays valid.
   */
  <E extends Exception> Collection<Frame> after(
      Frame current, int count, TimestampFilter.Source<E> source) throws E {
    // The source reuses its byte array, so the current frame needs its own copy.
    current.set(copyOf(current));
    Frame next = new Frame();
    while (!hasEnded && buffered.size() < count) {
      try {
        hasEnded = !source.next(next);
      } catch (CaptureException e) {
        pendingError = e;
        hasEnded = true;
      }
      if (!hasEnded) {
        buffered.add(copyOf(next));
      }
    }
    return buffered;
  }

  private static Frame copyOf(Frame frame) {
    Frame copy = new Frame();
    copy.copy(frame);
    return copy;
  }
}
