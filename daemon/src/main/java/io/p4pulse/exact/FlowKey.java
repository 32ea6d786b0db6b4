package io.p4pulse.exact;

import io.p4pulse.packet.Headers;

/** A packet's addresses and ports, the same in both directions. It is reused. */
final class FlowKey {
  static final int WORDS = 9;

  private static final long MIX = 0x9e3779b97f4a7c15L;

  // The lower end comes first.
  long firstHigh;
  long firstLow;
  long secondHigh;
  long secondLow;
  int ports;
  long hash;

  /** 0 if the first end sent the packet, or else 1. */
  int sender;

  void set(Headers packet) {
    sender =
        packet.sourceLow != packet.destinationLow
            ? isBelow(packet.destinationLow, packet.sourceLow)
            : packet.sourceHigh != packet.destinationHigh
                ? isBelow(packet.destinationHigh, packet.sourceHigh)
                : isBelow(packet.destinationPort, packet.sourcePort);
    // With no branch on the direction, which would be a toss-up.
    long highs = (packet.sourceHigh ^ packet.destinationHigh) & -(long) sender;
    long lows = (packet.sourceLow ^ packet.destinationLow) & -(long) sender;
    firstHigh = packet.sourceHigh ^ highs;
    firstLow = packet.sourceLow ^ lows;
    secondHigh = packet.destinationHigh ^ highs;
    secondLow = packet.destinationLow ^ lows;
    ports = Integer.rotateLeft(packet.sourcePort << 16 | packet.destinationPort, 16 * sender);
    hash = mix(mix(mix(mix(firstHigh, firstLow), secondHigh), secondLow), ports);
  }

  /** For one end on its own. */
  void setAlone(long high, long low, int port) {
    firstHigh = high;
    firstLow = low;
    ports = port << 16;
    hash = mix(mix(mix(high, low), port), 0);
  }

  static long mix(long hash, long word) {
    long mixed = (hash * MIX + word) * 0xbf58476d1ce4e5b9L;
    return mixed ^ mixed >>> 32;
  }

  // 1 or 0.
  private static int isBelow(long first, long second) {
    long difference = first - second;
    return (int) ((difference ^ ((first ^ second) & (difference ^ first))) >>> 63);
  }
}
