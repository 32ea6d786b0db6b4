package io.p4pulse.exact;

import static io.p4pulse.exact.Side.DATA_PACKETS;
import static io.p4pulse.exact.Side.FLAGS;
import static io.p4pulse.exact.Side.HAS_MARK;
import static io.p4pulse.exact.Side.IS_LOCAL;
import static io.p4pulse.exact.Side.MARK;
import static io.p4pulse.exact.Side.OUT_OF_ORDER;
import static io.p4pulse.packet.Headers.after;

import io.p4pulse.packet.Headers;
import java.util.function.Consumer;

/** Counts each side's segments with data, and those that are out of order. */
final class SegmentOrder {
  private static final int ABOVE_EXPECTED = 2;
  private static final int BELOW_HIGHEST = 3;

  private final FlowTable table;
  private final int definition;
  private final boolean remoteOnly;

  SegmentOrder(FlowTable table, ExactSettings settings) {
    this.table = table;
    definition = settings.reordering().definition();
    remoteOnly = settings.reordering().isRemoteOnly(settings.localNetworks());
  }

  /** Returns whether the counts are full, and must be handed over. */
  boolean onData(int side, Headers packet, boolean isKeepAlive) {
    int[] words = table.words;
    boolean isFull = ++words[side + DATA_PACKETS] == Integer.MAX_VALUE;
    if (isKeepAlive) {
      return isFull;
    }
    int start = packet.sequence + (packet.hasAny(Headers.SYN) ? 1 : 0);
    int mark = words[side + MARK];
    boolean isOutOfOrder =
        Side.has(words, side, HAS_MARK)
            && (definition == ABOVE_EXPECTED ? after(start, mark) : after(mark, start));
    words[side + OUT_OF_ORDER] += isOutOfOrder ? 1 : 0;
    words[side + FLAGS] |= HAS_MARK;
    if (definition != BELOW_HIGHEST || !isOutOfOrder) {
      words[side + MARK] = start + (definition == ABOVE_EXPECTED ? packet.payloadLength : 0);
    }
    return isFull;
  }

  void handOver(int at, int end, Consumer<Parcel.Order> sink) {
    int[] words = table.words;
    int side = Side.of(at, end);
    if (words[side + DATA_PACKETS] != 0 && !(remoteOnly && Side.has(words, side, IS_LOCAL))) {
      sink.accept(
          new Parcel.Order(
              table.addressHigh(at, end),
              table.addressLow(at, end),
              words[side + DATA_PACKETS],
              words[side + OUT_OF_ORDER]));
    }
    words[side + DATA_PACKETS] = 0;
    words[side + OUT_OF_ORDER] = 0;
  }
}
