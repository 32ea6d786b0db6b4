package io.p4pulse.capture;

import io.p4pulse.Internal;
import java.util.List;

/**
 * Decides from the contents of packets whether a jump in their timestamps was caused by a step of
 * the capture's clock.
 */
@Internal
public interface ClockStepJudge {
  /** A judge that never confirms a step. */
  ClockStepJudge NONE = (before, following) -> false;

  /**
   * Returns whether the jump between the two lists is a clock step. The lists hold the frames just
   * before and just after the jump, in capture order. Neither list is empty.
   */
  boolean isStep(List<Frame> before, List<Frame> following);
}
