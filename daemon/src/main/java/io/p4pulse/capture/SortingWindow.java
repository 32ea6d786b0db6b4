package io.p4pulse.capture;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sorts frames as far as a bounded window allows, and notices those that come later still. */
final class SortingWindow implements FrameSource {
  // One late frame in this many is not worth reading the capture again with a larger window.
  private static final int FRAMES_PER_RESTAMPED_FRAME = 100_000;

  private final FrameSource source;
  private final FrameHeap heap;
  private final Frame incoming = new Frame();
  private final boolean isStrict;
  private @Nullable CaptureException damage;
  private boolean hasEnded;
  private long frames;
  private long latest;
  private long late;
  private long restamped;

  /**
   * A rare late frame gets the time of the frame before it. If late frames are more frequent, a
   * strict window throws {@link Disorder}, and any other window lets them keep their times.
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
    if (frame.time() >= latest) {
      latest = frame.time();
    } else if (frame.time() != Frame.NO_TIME) {
      onLate(frame);
    }
    return true;
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(source.warnings());
    if (late > 0) {
      warnings.add(
          late
              + " packets are too far out of time order to be sorted in a pipe, so delays may be"
              + " missing or wrong; save the capture, and give the file");
    }
    if (restamped > 0) {
      warnings.add(
          restamped
              + (restamped == 1 ? " packet has a timestamp" : " packets have timestamps")
              + " far out of order, so the time of the packet before was used instead");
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
    if (restamped < frames / FRAMES_PER_RESTAMPED_FRAME) {
      restamped++;
      frame.setTime(latest);
    } else if (isStrict) {
      throw new Disorder();
    } else {
      late++;
    }
  }

  private boolean nextInOrder(Frame frame) throws CaptureException {
    while (!hasEnded && !heap.isFull()) {
      try {
        hasEnded = !source.next(incoming);
      } catch (CaptureException e) {
        damage = e;
        hasEnded = true;
      }
      if (!hasEnded) {
        heap.add(incoming);
      }
    }
    if (heap.remove(frame)) {
      return true;
    }
    if (damage != null) {
      throw damage;
    }
    return false;
  }
}
