package io.p4pulse.bmv2;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;

/**
 * Counts retransmissions at their senders, before the path drops anything, and says how many of
 * them a tap can recognise as retransmissions. This class shares no code with either engine.
 */
final class SentSegments {
  private static final int IP = 14;
  private static final int TCP = IP + 20;

  // By the addresses and ports of a direction.
  private final Map<ByteBuffer, Integer> highestSent = new HashMap<>();
  private final Map<ByteBuffer, Integer> highestAtTap = new HashMap<>();

  private long visible;
  private long lostBeforeTap;
  private long firstAtTap;

  synchronized void add(byte[] frame, boolean reachesTap) {
    ByteBuffer bytes = ByteBuffer.wrap(frame);
    if (bytes.getShort(12) != 0x0800 || frame[IP + 9] != 6) {
      return;
    }
    int start = bytes.getInt(TCP + 4);
    int synAndFin = Integer.bitCount(frame[TCP + 13] & 3);
    int end = start + bytes.getShort(IP + 2) - 20 - 4 * (frame[TCP + 12] >> 4 & 15) + synAndFin;
    if (end == start) {
      return;
    }
    ByteBuffer direction = bytes.slice(IP + 12, 12);
    if (start - highestSent.getOrDefault(direction, start) < 0) {
      if (!reachesTap) {
        lostBeforeTap++;
      } else if (start - highestAtTap.getOrDefault(direction, start) < 0) {
        visible++;
      } else {
        firstAtTap++;
      }
    }
    highestSent.merge(direction, end, SentSegments::later);
    if (reachesTap) {
      highestAtTap.merge(direction, end, SentSegments::later);
    }
  }

  synchronized long retransmitted() {
    return visible + lostBeforeTap + firstAtTap;
  }

  synchronized long visible() {
    return visible;
  }

  @Override
  public synchronized String toString() {
    return "%d retransmissions are visible, %d were lost before the tap, and %d look like new data"
        .formatted(visible, lostBeforeTap, firstAtTap);
  }

  private static int later(int one, int other) {
    return one - other > 0 ? one : other;
  }
}
