package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.List;

/**
 * Detects reordering between a prefix and the tap: holes in the data from the prefix that are
 * filled too soon for a retransmission.
 */
@Internal
public final class ReorderingDetector extends ShareDetector {
  public static final FindingKind KIND =
      new FindingKind("reordering", ReorderingDetector::new, List.of());

  private static final Test TEST =
      new Test(
          Counter.REORDERED,
          Counter.SEGMENTS_FROM,
          Counter.LOST_FROM,
          0.002,
          0.015,
          "reordered",
          "segments_from",
          "%s of %s segments from it (%s%%) were overtaken, and came too soon to have been sent"
              + " again");

  private ReorderingDetector() {
    super(TEST);
  }
}
