package io.p4pulse.capture;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sorts frames as far as a bounded window allows, and notices those that come later still. */
final class SortingWindow implements FrameSource {
  private final FrameSource source;
  private final @Nullable FrameHeap heap;
  private final boolean isStrict;
  private @Nullable CaptureException damage;
  private boolean hasEnded;
  private long latest;
  private long late;

  /** Without a window it only checks. If strict, a late frame is a {@link Disorder}. */
  SortingWindow(FrameSource source, boolean hasWindow, boolean isStrict) {
    this.source = source;
    this.isStrict = isStrict;
    heap = hasWindow ? new FrameHeap() : null;
  }

  @Override
  public boolean next(Frame frame) throws CaptureException {
    if (!(heap == null ? source.next(frame) : nextOf(heap, frame))) {
      return false;
    }
    if (frame.time() != Frame.NO_TIME) {
      if (frame.time() < latest && isStrict) {
        throw new Disorder();
      }
      late += frame.time() < latest ? 1 : 0;
      latest = Math.max(latest, frame.time());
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

  private boolean nextOf(FrameHeap window, Frame frame) throws CaptureException {
    while (!hasEnded && !window.isFull()) {
      try {
        hasEnded = !source.next(frame);
      } catch (CaptureException e) {
        damage = e;
        hasEnded = true;
      }
      if (!hasEnded) {
        window.add(frame);
      }
    }
    if (window.remove(frame)) {
      return true;
    }
    if (damage != null) {
      throw damage;
    }
    return false;
  }
}
