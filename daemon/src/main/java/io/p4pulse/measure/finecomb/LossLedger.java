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
 * Computes a link's loss from the running packet counts of both ends. Running counts miss no loss
 * when an interval is skipped, or while the agent restarts.
 */
final class LossLedger implements Kept {
  /**
   * The totals since counting began.
   *
   * @param counted the lost packets that cannot turn out to be merely late, so that this count
   *     never decreases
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

  /** The loss in a single interval, with its lower and upper bounds. */
  record Step(long sent, long lost, long low, long high) {
    // The maximum uncertainty, as a share of the loss.
    private static final double MAX_MARGIN = 0.1;

    /**
     * Returns the loss between two boundaries, or empty if it is too uncertain. The packets that
     * crossed the boundaries may far outnumber the lost packets.
     */
    static Optional<Step> between(Boundary from, Boundary to) {
      double lost = to.estimate() - from.estimate();
      double low = to.low() - from.high();
      double high = to.high() - from.low();
      return Math.max(high - lost, lost - low) <= MAX_MARGIN * lost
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

  // If packets were being reordered across boundaries, this many boundaries with traffic would have
  // shown it.
  private static final int MIN_IN_ORDER_BOUNDARIES = 20;

  private static final int SAVED_WORDS = 24;

  private final String key;
  private long receiverGeneration;
  private long senderGeneration;
  private long receivedPackets;
  private Loss beforeRestart = Loss.NONE;
  private @Nullable Loss total;
  private @Nullable Boundary start;
  private double previousEstimate;
  private long inOrderBoundaries;
  private boolean hasReordered;
  private boolean startedInOrder;

  /** The parameters identify this link's saved totals. */
  LossLedger(String parameters) {
    key =
        "links.loss.1@"
            + Hashing.sha256().hashString(parameters, UTF_8).toString().substring(0, 16);
  }

  /**
   * Takes the receiver's generation. A different generation means that the receiver's counts were
   * reset.
   */
  void followReceiver(long generation) {
    if (generation != receiverGeneration) {
      receiverGeneration = generation;
      restart();
    }
  }

  /**
   * Returns whether both ends' counts continue from the last interval. A controller that writes the
   * same rules after a switch restart keeps the generation, so only a decrease of the count reveals
   * that restart.
   */
  boolean follow(Interval received) {
    long generation = Interval.generationOf(received.label());
    long packets = received.buckets().packetsAfter();
    boolean continues = generation == senderGeneration && packets >= receivedPackets;
    if (!continues) {
      restart();
    }
    senderGeneration = generation;
    receivedPackets = packets;
    return continues;
  }

  private void restart() {
    receivedPackets = 0;
    beforeRestart = Objects.requireNonNullElse(total, Loss.NONE);
    start = null;
  }

  /**
   * Adds a boundary. On a link that has shown no reordering for a long time, a packet that is
   * missing at two consecutive boundaries counts as lost.
   */
  void add(Boundary boundary, boolean showsReordering) {
    if (start == null) {
      if (!boundary.isClear()) {
        return;
      }
      start = boundary;
      inOrderBoundaries = 0;
      hasReordered = false;
      startedInOrder = false;
      previousEstimate = boundary.estimate();
    }
    if (showsReordering || boundary.estimate() < previousEstimate) {
      hasReordered = true;
      inOrderBoundaries = 0;
    } else if (boundary.low() < boundary.high()) {
      inOrderBoundaries++;
    }
    double sure = boundary.surelyLow() - start.high();
    if (inOrderBoundaries >= MIN_IN_ORDER_BOUNDARIES) {
      startedInOrder |= !hasReordered;
      sure = Math.max(sure, previousEstimate - (startedInOrder ? start.estimate() : start.high()));
    }
    previousEstimate = boundary.estimate();
    long counted =
        Math.max(
            Objects.requireNonNullElse(total, Loss.NONE).counted(),
            beforeRestart.counted() + (long) Math.floor(sure));
    total =
        new Loss(
            beforeRestart.sent() + boundary.sent() - start.sent(),
            counted,
            Math.max(
                (double) counted,
                beforeRestart.estimate() + boundary.estimate() - start.estimate()),
            beforeRestart.low() + Math.max(0, boundary.low() - start.high()),
            Math.max((double) counted, beforeRestart.high() + boundary.high() - start.low()));
  }

  /**
   * Adds an interval in LDA mode, in which every packet that is missing from a bucket counts as
   * lost.
   */
  void addLdaInterval(Comparison interval) {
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
    beforeRestart.writeTo(words);
    words.put(total == null ? 0 : 1);
    Objects.requireNonNullElse(total, Loss.NONE).writeTo(words);
    if (start != null) {
      words.put(1).put(start.sent());
      put(words, start.estimate(), start.low(), start.high(), start.surelyLow(), previousEstimate);
      words.put(inOrderBoundaries).put(hasReordered ? 1 : 0).put(startedInOrder ? 1 : 0);
    }
    return words.array();
  }

  @Override
  public void restore(long[] saved, Origin origin) {
    LongBuffer words = LongBuffer.wrap(saved);
    receiverGeneration = words.get();
    senderGeneration = words.get();
    receivedPackets = words.get();
    beforeRestart = Loss.readFrom(words);
    boolean hasTotal = words.get() == 1;
    Loss last = Loss.readFrom(words);
    // After a crash the saved total may be lower than the one that was published, so it is left
    // unset until the next boundary recomputes it.
    total = hasTotal && origin != Origin.CRASH ? last : null;
    if (words.get() == 1) {
      start =
          new Boundary(
              words.get(), number(words), number(words), number(words), number(words), true);
      previousEstimate = number(words);
      inOrderBoundaries = words.get();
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
