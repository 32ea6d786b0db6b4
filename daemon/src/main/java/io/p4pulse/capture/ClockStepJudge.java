package io.p4pulse.capture;

import io.p4pulse.Internal;
import java.util.List;

/**
 * Tells from what the packets say whether a jump in their times was a step of the capture's clock.
 */
@Internal
public interface ClockStepJudge {
  /** Finds no steps. */
  ClockStepJudge NONE = (before, following) -> false;

  /**
   * Takes some frames from each side of the jump, in the order of the capture. Neither list is
   * empty.
   */
  boolean isStep(List<Frame> before, List<Frame> following);
}
