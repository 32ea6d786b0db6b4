package io.p4pulse.capture;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sorts frames by timestamp within a window of limited size, and detects frames that arrive too
 * late for the window.
 */
final class SortingWindow implements FrameSource {
  // Up to one late frame in this many gets a new timestamp, because so few frames do not justify
  // reading the capture again with a larger window.
  private static final int FRAMES_PER_RESTAMPED_FRAME = 100_000;

  private final FrameSource source;
  private final FrameHeap heap;
  private final Frame incoming = new Frame();
  private final boolean isStrict;
  private @Nullable CaptureException pendingError;
  private boolean hasEnded;
  private long frames;
  private long latestTime;
  private long lateFrames;
  private long restampedFrames;

  /**
   * Creates a window of {@code capacity} frames. If late frames are rare, each gets the timestamp
   * of the frame before it. If they are more frequent, a strict window throws {@link
   * FrameOrderException}, and a window that is not strict delivers them with their timestamps
   * unchanged.
   */
  SortingWindow(FrameSource source, int capacity, boolean isStrict, ClockStepJudge judge) {
    this.isStrict = isStrict;
    heap = new FrameHeap(capacity);
    this.source = new ClockStepCorrector(source, heap, judge);
  }

  @Override
  public boolean next(Frame frame) throws CaptureException {
    if (!nextInOrder(frame)) {
      return false;
    }
    frames++;
    if (frame.time() >= latestTime) {
      latestTime = frame.time();
    } else if (frame.time() != Frame.NO_TIME) {
      onLate(frame);
    }
    return true;
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(source.warnings());
    if (lateFrames > 0) {
      warnings.add(
          lateFrames
              + " packets are too far out of time order to be sorted in a pipe, so delays may be"
              + " missing or wrong; save the capture to a file, and read that file instead");
    }
    if (restampedFrames > 0) {
      warnings.add(
          restampedFrames
              + (restampedFrames == 1 ? " packet has a timestamp" : " packets have timestamps")
              + " far out of order, so the previous packet's timestamp was used instead");
    }
    return warnings;
  }

  @Override
  public long bytesRead() {
    return source.bytesRead();
  }

  @Override
  public void close() {
    source.close();
  }

  private void onLate(Frame frame) {
    if (restampedFrames < frames / FRAMES_PER_RESTAMPED_FRAME) {
      restampedFrames++;
      frame.setTime(latestTime);
    } else if (isStrict) {
      throw new FrameOrderException();
    } else {
      lateFrames++;
    }
  }

  private boolean nextInOrder(Frame frame) throws CaptureException {
    while (!hasEnded && !heap.isFull()) {
      try {
        hasEnded = !source.next(incoming);
      } catch (CaptureException e) {
        pendingError = e;
        hasEnded = true;
      }
      if (!hasEnded) {
        heap.add(incoming);
      }
    }
    if (heap.remove(frame)) {
      return true;
    }
    if (pendingError != null) {
      throw pendingError;
    }
    return false;
  }
}
