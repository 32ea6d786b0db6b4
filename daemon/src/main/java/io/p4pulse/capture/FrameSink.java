package io.p4pulse.capture;

import io.p4pulse.Internal;

/** The consumer of a daemon's input frames: either the software switch or the exact engine. */
@Internal
public interface FrameSink {
  /**
   * Waits until the agent has polled once. No frame is delivered before this method returns, so the
   * settings apply from the first frame on.
   */
  void awaitFirstPoll() throws InterruptedException;

  void accept(Frame frame);

  /** Called once, when the input has ended or failed. */
  void endInput();
}
