package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Detects packet loss between the tap and a prefix, in either direction. A segment that the tap
 * sees twice was lost on its way to the prefix. A hole that a retransmission fills shows a segment
 * that was lost on its way from the prefix.
 */
@Internal
public final class LossDetector extends TwoWayDetector {
  public static final FindingKind KIND =
      new FindingKind("loss", "packet loss", LossDetector::new, LossDetector::observed, List.of());

  private static final Wording WORDING =
      new Wording(
          "lost_towards",
          "lost_from",
          "%s packet loss between this monitor and %s: %s were retransmitted",
          "Check the links between this monitor and %s for errors, full queues and policers.");

  // The loss rates that the test distinguishes, as multiples of the minimum loss that makes a
  // finding.
  private static final double HEALTHY = 2.0 / 7;
  private static final double UNHEALTHY = 15.0 / 7;

  private final DetectorContext context;

  private LossDetector(DetectorContext context) {
    super(WORDING);
    this.context = context;
  }

  @Override
  ShareDetector.Test testTowards() {
    return test(Counter.LOST_TOWARDS, Counter.SEGMENTS_TOWARDS, null, Counter.NEEDLESS_TOWARDS);
  }

  @Override
  ShareDetector.Test testFrom() {
    return test(Counter.LOST_FROM, Counter.SEGMENTS_FROM, Counter.REORDERED, null);
  }

  private ShareDetector.Test test(
      Counter lost,
      Counter segments,
      @Nullable Counter confusedWith,
      @Nullable Counter cancelledBy) {
    double minLoss = context.settings().minLoss();
    return new ShareDetector.Test(
        lost, segments, confusedWith, cancelledBy, HEALTHY * minLoss, UNHEALTHY * minLoss, minLoss);
  }

  private static String observed(Signs signs, String subject) {
    return "%s lost between this monitor and %s"
        .formatted(Phrases.count(signs.count, "segment was", "segments were"), subject);
  }
}
