package io.p4pulse.exact;

import io.p4pulse.packet.Headers;

/** Counts a side's latest RTT again for each ACK that a loss kept from giving a sample. */
final class StandIns {
  // In a short connection one sample would outweigh all the others.
  private static final int FEWEST_SEGMENTS = 32;

  private final FlowTable table;
  private final Segments segments;
  private final Delays rtt;

  StandIns(FlowTable table, Segments segments, Delays rtt) {
    this.table = table;
    this.segments = segments;
    this.rtt = rtt;
  }

  void onSample(int side, long nanos) {
    int[] words = table.words;
    Words.setLong(words, side + Side.LATEST_RTT, nanos);
    words[side + Side.LATEST_USES] = 1;
    words[side + Side.HIDDEN_ACKS] = 0;
  }

  /** Some hosts repeat ACKs with no loss, so they count only once the side is seen to recover. */
  void onUntimed(int side, Headers ack, boolean isKeepAlive) {
    int[] words = table.words;
    if (!segments.wasRepeat && !segments.recovers) {
      words[side + Side.LATEST_USES] = 0;
    }
    if (words[side + Side.LATEST_USES] == 0) {
      return;
    }
    boolean isBare =
        ack.payloadLength == 0 && !isKeepAlive && !ack.hasAny(Headers.SYN | Headers.FIN);
    if (isBare && Headers.after(words[side + Side.HIGH], ack.acknowledgement)) {
      words[side + Side.HIDDEN_ACKS]++;
    }
    int count = words[side + Side.HIDDEN_ACKS];
    if (segments.recovers && count > 0 && words[side + Side.DATA_PACKETS] >= FEWEST_SEGMENTS) {
      rtt.standIn(
          Words.getLong(words, side + Side.LATEST_RTT), words[side + Side.LATEST_USES], count);
      words[side + Side.LATEST_USES] += count;
      words[side + Side.HIDDEN_ACKS] = 0;
    }
  }
}
