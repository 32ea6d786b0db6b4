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
    boolean isForward =
        packet.sourceLow != packet.destinationLow
            ? packet.sourceLow < packet.destinationLow
            : packet.sourceHigh != packet.destinationHigh
                ? packet.sourceHigh < packet.destinationHigh
                : packet.sourcePort <= packet.destinationPort;
    sender = isForward ? 0 : 1;
    firstHigh = isForward ? packet.sourceHigh : packet.destinationHigh;
    firstLow = isForward ? packet.sourceLow : packet.destinationLow;
    secondHigh = isForward ? packet.destinationHigh : packet.sourceHigh;
    secondLow = isForward ? packet.destinationLow : packet.sourceLow;
    ports =
        isForward
            ? packet.sourcePort << 16 | packet.destinationPort
            : packet.destinationPort << 16 | packet.sourcePort;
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
}
