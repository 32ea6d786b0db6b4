package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.health.Counter;
import io.p4pulse.health.Recorder;

/**
 * Counts the segments with data from each prefix, and those that are out of order by {@code
 * reordering.definition}. Unlike the findings, these definitions count retransmissions too.
 */
final class OrderAnalyzer implements Analyzer.Summing {
  static final Counter COMPARED = Counter.hidden(false);
  static final Counter OUT_OF_ORDER = Counter.hidden(false);

  // Definition 1 is "below the previous segment".
  private static final int ABOVE_EXPECTED = 2;
  private static final int BELOW_HIGHEST = 3;

  private final ShardContext context;

  OrderAnalyzer(ShardContext context) {
    this.context = context;
  }

  @Override
  public void analyze(TrackedSegment segment) {
    if (segment.packet.payloadLength == 0
        || segment.isReset()
        || (segment.sender.isLocal && context.settings.ordersRemoteSendersOnly())) {
      return;
    }
    segment.sender.unreportedComparisons++;
    if (!segment.isKeepAlive && isOutOfOrder(segment.packet, segment.sender)) {
      segment.recorder().countAtSource(OUT_OF_ORDER, 1);
    }
  }

  @Override
  public void reportSums(Connection connection, Endpoint sender, Recorder recorder) {
    recorder.countAtSource(COMPARED, sender.unreportedComparisons);
    sender.unreportedComparisons = 0;
  }

  private boolean isOutOfOrder(Packet packet, Endpoint sender) {
    int definition = context.settings.reordering().definition();
    int start = packet.dataStart();
    boolean isOutOfOrder =
        sender.orderDefinition == definition
            && sender.orderRestarts == sender.sequenceRestarts
            && (definition == ABOVE_EXPECTED
                ? after(start, sender.orderReference)
                : after(sender.orderReference, start));
    sender.orderDefinition = definition;
    sender.orderRestarts = sender.sequenceRestarts;
    if (definition != BELOW_HIGHEST || !isOutOfOrder) {
      sender.orderReference = start + (definition == ABOVE_EXPECTED ? packet.payloadLength : 0);
    }
    return isOutOfOrder;
  }
}
