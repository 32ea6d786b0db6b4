package io.p4pulse.capture;

import io.p4pulse.Internal;

/** What a daemon feeds its input to: the software switch, or the exact engine. */
@Internal
public interface FrameSink {
  /** No frame comes before this returns, so that the settings apply from the first frame on. */
  void awaitFirstPoll() throws InterruptedException;

  void accept(Frame frame);

  /** Comes once, when the input has ended or failed. */
  void endInput();
}
