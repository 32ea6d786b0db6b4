package io.p4pulse.exact;

import io.p4pulse.measure.quic.QuicSettings;
import io.p4pulse.packet.Headers;
import java.util.Arrays;
import java.util.BitSet;

/** Times the spin bit of every QUIC connection, by the rules in docs/measurements.md. */
final class SpinBits implements FlowTable.Owner {
  private static final int MOST = (1 << 20) / Batch.SHARDS;

  // Of the connection: the end that flipped last, plus 1.
  private static final int FLIPPER = FlowTable.HEADER;
  // Of each end. A run is the packets between two edges, and 0 for a silent end.
  private static final int BIT = 0;
  private static final int RUN = 1;
  private static final int RUN_BEFORE = 2;
  private static final int RUN_BEFORE_THAT = 3;
  private static final int EVIDENCE = 4;
  private static final int REGULAR_EDGES = 5;
  private static final int EDGE_TIME = 6;
  private static final int PERIOD = 8;
  private static final int LENGTH = 10;
  private static final int STRIDE = FLIPPER + 1 + 2 * LENGTH;

  // Evidence that a bit is no coin, in fifths of a bit.
  private static final int LEAST_EVIDENCE = -320;
  private static final int MOST_EVIDENCE = 200;
  private static final int PROOF_WITH_PEER = 80;
  private static final int PROOF_ALONE = 160;
  private static final int STEADY = 3;

  final Delays periods = new Delays(Long.MAX_VALUE);
  final FlowTable table;
  long packets;
  long unproven;
  long irregular;

  private final Sightings sightings;
  private final BitSet ports = new BitSet();
  private final long longest;

  SpinBits(QuicSettings settings, long bytes, Sightings sightings) {
    this.sightings = sightings;
    settings.ports().forEach(ports::set);
    longest = settings.longestRtt().toNanos();
    table = new FlowTable(STRIDE, (int) Math.min(MOST, bytes / Integer.BYTES / STRIDE), this);
  }

  void onDatagram(Headers packet, FlowKey key, boolean isLocal) {
    int first = (int) (packet.token >>> 32);
    int version = (int) packet.token;
    int at = table.find(key, key.hash);
    boolean isLong = first >= 0x80;
    boolean isQuic =
        isLong
            ? version == 1 || version == 0x6b3343cf || version >>> 8 == 0xff0000
            : at != FlowTable.NONE
                || (first >= 0x40
                    && (ports.get(packet.sourcePort) || ports.get(packet.destinationPort)));
    if (isQuic ? sightings.isCopy() : sightings.isPromptCopy()) {
      return;
    }
    sightings.remember();
    if (!isQuic) {
      return;
    }
    packets++;
    if (at == FlowTable.NONE) {
      at = table.add(key, key.hash, packet.time);
    }
    table.setTime(at, packet.time);
    if (isLong) {
      Arrays.fill(table.words, at + FLIPPER, at + STRIDE, 0);
    } else if (isEdge(at + FLIPPER + 1 + key.sender * LENGTH, first >> 5 & 1, packet.time)) {
      onEdge(at, key.sender, packet.time, isLocal);
    }
  }

  @Override
  public long lifetime(int at) {
    return Delays.LONGEST_RTT;
  }

  private boolean isEdge(int end, int bit, long now) {
    int[] words = table.words;
    int run = words[end + RUN]++;
    boolean hasFlipped = bit != words[end + BIT];
    words[end + BIT] = bit;
    if (run == 0) {
      Words.setLong(words, end + EDGE_TIME, now);
      return false;
    }
    boolean wasDue = run == words[end + RUN_BEFORE] && run == words[end + RUN_BEFORE_THAT];
    int evidence = words[end + EVIDENCE];
    words[end + EVIDENCE] =
        hasFlipped != wasDue
            ? Math.max(LEAST_EVIDENCE, evidence - 10)
            : evidence + (evidence < MOST_EVIDENCE ? 4 : 0);
    if (hasFlipped) {
      words[end + RUN_BEFORE_THAT] = words[end + RUN_BEFORE];
      words[end + RUN_BEFORE] = run;
      words[end + RUN] = 1;
    }
    return hasFlipped;
  }

  private void onEdge(int at, int sender, long now, boolean isLocal) {
    int[] words = table.words;
    int end = at + FLIPPER + 1 + sender * LENGTH;
    int peer = at + FLIPPER + 1 + (1 - sender) * LENGTH;
    boolean hasPeer = words[peer + RUN] != 0;
    long period = now - Words.getLong(words, end + EDGE_TIME);
    boolean isRegular =
        period >= Math.max(0, Words.getLong(words, end + PERIOD) / 4)
            && period <= longest
            && !(hasPeer && words[at + FLIPPER] == sender + 1);
    words[end + REGULAR_EDGES] = isRegular ? Math.min(STEADY, words[end + REGULAR_EDGES] + 1) : 0;
    words[at + FLIPPER] = sender + 1;
    Words.setLong(words, end + EDGE_TIME, now);
    Words.setLong(words, end + PERIOD, period);
    if (!isLocal) {
      return;
    }
    if (hasPeer
        ? Math.min(words[end + EVIDENCE], words[peer + EVIDENCE]) < PROOF_WITH_PEER
        : words[end + EVIDENCE] < PROOF_ALONE) {
      unproven++;
    } else if (words[end + REGULAR_EDGES] < STEADY) {
      irregular++;
    } else {
      periods.add(period);
    }
  }
}
