package io.p4pulse.exact;

/** The state of the traffic between two addresses and ports, as an entry of a {@link FlowTable}. */
abstract class Flow {
  /** The time of the flow's latest packet. */
  long lastSeen;

  // Only FlowTable writes these two fields.
  int hash;
  int slot;

  private int ports;
  private long lowerHigh;
  private long lowerLow;
  private long upperHigh;
  private long upperLow;

  /** Copies the addresses, the ports and the time from the flow's first packet. */
  final void beginWith(Packet first) {
    boolean isForward = first.isFromLowerEnd;
    lowerHigh = isForward ? first.sourceHigh : first.destinationHigh;
    lowerLow = isForward ? first.sourceLow : first.destinationLow;
    upperHigh = isForward ? first.destinationHigh : first.sourceHigh;
    upperLow = isForward ? first.destinationLow : first.sourceLow;
    ports = first.ports();
    lastSeen = first.time;
  }

  /** Whether the flow has expired after this many nanoseconds without a packet. */
  boolean expiresAfter(long idle) {
    return idle > DelayHistogram.LONGEST_RTT;
  }

  /** Whether the flow can be removed early without changing any result. */
  boolean isFinished() {
    return false;
  }

  final boolean hasEndsOf(Packet packet) {
    return ports == packet.ports()
        && (packet.isFromLowerEnd
            ? has(
                packet.sourceHigh, packet.sourceLow, packet.destinationHigh, packet.destinationLow)
            : has(
                packet.destinationHigh,
                packet.destinationLow,
                packet.sourceHigh,
                packet.sourceLow));
  }

  final boolean hasLowerEndHigherPort() {
    return ports >>> 16 > (ports & 0xffff);
  }

  final SocketAddress lowerEnd() {
    return new SocketAddress(lowerHigh, lowerLow, ports >>> 16);
  }

  final SocketAddress upperEnd() {
    return new SocketAddress(upperHigh, upperLow, ports & 0xffff);
  }

  private boolean has(long firstHigh, long firstLow, long secondHigh, long secondLow) {
    return lowerLow == firstLow
        && upperLow == secondLow
        && lowerHigh == firstHigh
        && upperHigh == secondHigh;
  }
}
