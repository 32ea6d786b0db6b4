package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.List;

/**
 * Detects reordering between the tap and a prefix. In the data from the prefix, it shows as holes
 * that are filled without a retransmission. In the data towards it, the receiver's duplicate ACKs
 * report such holes.
 */
@Internal
public final class ReorderingDetector extends TwoWayDetector {
  public static final FindingKind KIND =
      new FindingKind(
          "reordering",
          "reordering",
          context -> new ReorderingDetector(),
          ReorderingDetector::observed,
          List.of());

  private static final Wording WORDING =
      new Wording(
          "reordered_towards",
          "reordered",
          "%s reordering between this monitor and %s: %s arrived out of order",
          "Look for link aggregation or multipath routing towards %s that balances single packets"
              + " instead of flows.");

  private static final double HEALTHY = 0.002;
  private static final double UNHEALTHY = 0.015;
  private static final ShareDetector.Test TOWARDS =
      test(Counter.REORDERED_TOWARDS, Counter.SEGMENTS_TOWARDS, Counter.LOST_TOWARDS);
  private static final ShareDetector.Test FROM =
      test(Counter.REORDERED, Counter.SEGMENTS_FROM, Counter.LOST_FROM);

  private ReorderingDetector() {
    super(WORDING);
  }

  @Override
  ShareDetector.Test testTowards() {
    return TOWARDS;
  }

  @Override
  ShareDetector.Test testFrom() {
    return FROM;
  }

  private static ShareDetector.Test test(Counter reordered, Counter segments, Counter lost) {
    return new ShareDetector.Test(reordered, segments, lost, null, HEALTHY, UNHEALTHY, 0);
  }

  private static String observed(Signs signs, String subject) {
    return "%s arrived out of order between this monitor and %s"
        .formatted(Phrases.count(signs.count, "segment", "segments"), subject);
  }
}
