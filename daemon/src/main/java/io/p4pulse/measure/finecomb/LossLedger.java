package io.p4pulse.measure.finecomb;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A link's loss from running counts, which miss nothing when an interval is skipped. */
final class LossLedger {
  /**
   * Since the agent started.
   *
   * @param counted never steps back, and so keeps to what cannot turn out to be only late
   */
  record Loss(long sent, long counted, double estimate, double low, double high) {
    static final Loss NONE = new Loss(0, 0, 0, 0, 0);
  }

  // So many boundaries under traffic would have shown it, if packets crossed them.
  private static final int ORDERLY_BOUNDARIES = 20;

  private Loss banked = Loss.NONE;
  private @Nullable Loss total;
  private @Nullable Boundary start;
  private double previousEstimate;
  private long orderlyBoundaries;
  private boolean hasReordered;
  private boolean startedInOrder;

  /** One end's counts have started anew. */
  void restart() {
    banked = Objects.requireNonNullElse(total, Loss.NONE);
    start = null;
  }

  /** On a link that has long kept its order, what is missing at two boundaries is lost. */
  void add(Boundary boundary, boolean showsReordering) {
    if (start == null) {
      if (!boundary.isClear()) {
        return;
      }
      start = boundary;
      orderlyBoundaries = 0;
      hasReordered = false;
      startedInOrder = false;
      previousEstimate = boundary.estimate();
    }
    if (showsReordering || boundary.estimate() < previousEstimate) {
      hasReordered = true;
      orderlyBoundaries = 0;
    } else if (boundary.low() < boundary.high()) {
      orderlyBoundaries++;
    }
    double sure = boundary.surelyLow() - start.high();
    if (orderlyBoundaries >= ORDERLY_BOUNDARIES) {
      startedInOrder |= !hasReordered;
      sure = Math.max(sure, previousEstimate - (startedInOrder ? start.estimate() : start.high()));
    }
    previousEstimate = boundary.estimate();
    long counted =
        Math.max(
            Objects.requireNonNullElse(total, Loss.NONE).counted(),
            banked.counted() + (long) Math.floor(sure));
    total =
        new Loss(
            banked.sent() + boundary.sent() - start.sent(),
            counted,
            Math.max((double) counted, banked.estimate() + boundary.estimate() - start.estimate()),
            banked.low() + Math.max(0, boundary.low() - start.high()),
            Math.max((double) counted, banked.high() + boundary.high() - start.low()));
  }

  /** LDA takes every packet that a bucket lacks for lost. */
  void addPlain(Comparison interval) {
    long missing = 0;
    long sampled = 0;
    for (int bucket = 0; bucket < interval.sent().size(); bucket++) {
      long sent = interval.sent().count(bucket);
      missing += Math.max(0, sent - interval.received().buckets().count(bucket));
      sampled += sent;
    }
    Loss before = Objects.requireNonNullElse(total, Loss.NONE);
    long packets = interval.sent().packets();
    double lost = before.estimate() + (sampled == 0 ? 0 : (double) missing * packets / sampled);
    total = new Loss(before.sent() + packets, Math.round(lost), lost, Double.NaN, Double.NaN);
  }

  Optional<Loss> loss() {
    return Optional.ofNullable(total);
  }
}
