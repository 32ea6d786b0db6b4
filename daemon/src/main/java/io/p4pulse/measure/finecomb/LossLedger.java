package io.p4pulse.measure.finecomb;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import io.p4pulse.measure.Kept;
import io.p4pulse.snapshot.Document;
import java.nio.LongBuffer;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A link's loss from running counts, which miss nothing when an interval is skipped, or while the
 * agent restarts.
 */
final class LossLedger implements Kept {
  /**
   * Since counting began.
   *
   * @param counted never steps back, and so keeps to what cannot turn out to be only late
   */
  record Loss(long sent, long counted, double estimate, double low, double high) {
    static final Loss NONE = new Loss(0, 0, 0, 0, 0);

    private void writeTo(LongBuffer words) {
      words.put(sent).put(counted);
      put(words, estimate, low, high);
    }

    private static Loss readFrom(LongBuffer words) {
      return new Loss(words.get(), words.get(), number(words), number(words), number(words));
    }
  }

  /** One interval's own loss, which lies between the bounds. */
  record Step(long sent, long lost, long low, long high) {
    // As a share of the loss.
    private static final double WIDEST_MARGIN = 0.1;

    /** Empty unless it is sure: the packets that crossed its boundaries may far outnumber it. */
    static Optional<Step> between(Boundary from, Boundary to) {
      double lost = to.estimate() - from.estimate();
      double low = to.low() - from.high();
      double high = to.high() - from.low();
      return Math.max(high - lost, lost - low) <= WIDEST_MARGIN * lost
          ? Optional.of(
              new Step(
                  to.sent() - from.sent(),
                  Math.round(lost),
                  (long) Math.floor(low),
                  (long) Math.ceil(high)))
          : Optional.empty();
    }

    Document describe() {
      return Document.EMPTY
          .with("sent_packets", sent)
          .with("lost_packets", lost)
          .with("lost_packets_low", low)
          .with("lost_packets_high", high);
    }
  }

  // So many boundaries under traffic would have shown it, if packets crossed them.
  private static final int ORDERLY_BOUNDARIES = 20;

  private static final int SAVED_WORDS = 24;

  private final String key;
  private long receiverGeneration;
  private long senderGeneration;
  private long receivedPackets;
  private Loss banked = Loss.NONE;
  private @Nullable Loss total;
  private @Nullable Boundary start;
  private double previousEstimate;
  private long orderlyBoundaries;
  private boolean hasReordered;
  private boolean startedInOrder;

  /** The parameters tell which saved totals are this link's. */
  LossLedger(String parameters) {
    key =
        "links.loss.1@"
            + Hashing.sha256().hashString(parameters, UTF_8).toString().substring(0, 16);
  }

  /** With another generation, the receiver's counts have started anew. */
  void followReceiver(long generation) {
    if (generation != receiverGeneration) {
      receiverGeneration = generation;
      restart();
    }
  }

  /**
   * Returns whether both ends' counts go on from the last interval. A controller that writes the
   * same rules after a restart keeps the generation, and only the fall of the count tells.
   */
  boolean follow(Interval received) {
    long generation = Interval.generationOf(received.label());
    long packets = received.buckets().packetsAfter();
    boolean goesOn = generation == senderGeneration && packets >= receivedPackets;
    if (!goesOn) {
      restart();
    }
    senderGeneration = generation;
    receivedPackets = packets;
    return goesOn;
  }

  private void restart() {
    receivedPackets = 0;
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

  @Override
  public String key() {
    return key;
  }

  @Override
  public long[] save() {
    LongBuffer words = LongBuffer.allocate(SAVED_WORDS);
    words.put(receiverGeneration).put(senderGeneration).put(receivedPackets);
    banked.writeTo(words);
    words.put(total == null ? 0 : 1);
    Objects.requireNonNullElse(total, Loss.NONE).writeTo(words);
    if (start != null) {
      words.put(1).put(start.sent());
      put(words, start.estimate(), start.low(), start.high(), start.surelyLow(), previousEstimate);
      words.put(orderlyBoundaries).put(hasReordered ? 1 : 0).put(startedInOrder ? 1 : 0);
    }
    return words.array();
  }

  @Override
  public void restore(long[] saved, Origin origin) {
    LongBuffer words = LongBuffer.wrap(saved);
    receiverGeneration = words.get();
    senderGeneration = words.get();
    receivedPackets = words.get();
    banked = Loss.readFrom(words);
    boolean hasTotal = words.get() == 1;
    Loss last = Loss.readFrom(words);
    // After a crash it may trail what was published. The next boundary gives it anew.
    total = hasTotal && origin != Origin.CRASH ? last : null;
    if (words.get() == 1) {
      start =
          new Boundary(
              words.get(), number(words), number(words), number(words), number(words), true);
      previousEstimate = number(words);
      orderlyBoundaries = words.get();
      hasReordered = words.get() == 1;
      startedInOrder = words.get() == 1;
    }
  }

  private static void put(LongBuffer words, double... numbers) {
    for (double number : numbers) {
      words.put(Double.doubleToLongBits(number));
    }
  }

  private static double number(LongBuffer words) {
    return Double.longBitsToDouble(words.get());
  }
}
