package io.p4pulse.exact;

import io.p4pulse.packet.Headers;

/** The hashes by which a packet finds its flow, and its duplicates. */
final class PacketHashes {
  private PacketHashes() {}

  /** A hash of the addresses and ports. It is the same in both directions. */
  static long ofFlow(Headers packet) {
    long source = ofEnd(packet.sourceHigh, packet.sourceLow, packet.sourcePort);
    long destination = ofEnd(packet.destinationHigh, packet.destinationLow, packet.destinationPort);
    return Hashes.mix(0, source + destination);
  }

  /** A hash that is equal for a packet and its duplicates, whatever routers have changed. */
  static long identity(Packet packet, Headers headers) {
    boolean isTcp = headers.kind == Headers.Kind.TCP;
    long numbers = isTcp ? Hashes.pair(packet.sequence, packet.acknowledgement) : packet.token;
    long hash =
        Hashes.mix(
            Hashes.mix(packet.flowHash + (packet.isFromLowerEnd ? 0 : 1), numbers),
            Hashes.pair((int) headers.ipLength << 16 | headers.ipId, headers.body));
    if (!isTcp) {
      return hash;
    }
    // Repeated ACKs differ in the end of their first SACK block.
    boolean hasSack = packet.sackBlocks > 0 && !packet.hasAny(Headers.SYN);
    int sack = hasSack ? 65_537 * packet.sackEdges[1] : 0;
    return hash + (packet.stableTimestamp() * 257 + headers.flags + sack) * Hashes.GOLDEN_RATIO;
  }

  private static long ofEnd(long high, long low, int port) {
    return Hashes.mix(Hashes.mix(high, low), port);
  }
}
