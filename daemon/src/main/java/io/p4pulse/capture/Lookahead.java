package io.p4pulse.capture;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Frames that have been read ahead of their turn, so that a jump in time can be judged by them. */
final class Lookahead {
  private final Deque<Frame> held = new ArrayDeque<>();
  private @Nullable CaptureException damage;
  private boolean hasEnded;

  /** Moves the frame to the next packet. Damage is reported only after the frames before it. */
  <E extends Exception> boolean next(Frame frame, TimestampFilter.Source<E> source)
      throws CaptureException, E {
    if (!held.isEmpty()) {
      frame.set(held.remove());
      return true;
    }
    if (damage != null) {
      throw damage;
    }
    return !hasEnded && source.next(frame);
  }

  /** Up to so many frames that follow the current one, which stays valid. */
  <E extends Exception> Collection<Frame> after(
      Frame current, int count, TimestampFilter.Source<E> source) throws E {
    // The source reuses its bytes.
    current.set(copyOf(current));
    Frame next = new Frame();
    while (!hasEnded && held.size() < count) {
      try {
        hasEnded = !source.next(next);
      } catch (CaptureException e) {
        damage = e;
        hasEnded = true;
      }
      if (!hasEnded) {
        held.add(copyOf(next));
      }
    }
    return held;
  }

  private static Frame copyOf(Frame frame) {
    Frame copy = new Frame();
    copy.copy(frame);
    return copy;
  }
}
