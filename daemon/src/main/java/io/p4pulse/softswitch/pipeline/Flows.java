package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.List;

/**
 * Computes the hashes that identify a packet's flow in both directions, and finds out whether its
 * source address is local; the twin of flow.p4.
 */
final class Flows {
  private Lookup localNetworks = networks(List.of());

  Flows(Tables tables) {
    tables.declare("flows.local_networks", rules -> localNetworks = networks(rules));
  }

  void apply(Packet packet) {
    packet.fromLocal = localNetworks.find(packet.sourceHigh, packet.sourceLow)[0] == 1;
    long source = endpoint(packet.sourceHigh, packet.sourceLow, packet.sourcePort);
    long destination =
        endpoint(packet.destinationHigh, packet.destinationLow, packet.destinationPort);
    packet.forward = source * Hashes.GOLDEN + destination + packet.realm * Hashes.MIX_SECOND;
    packet.reverse = destination * Hashes.GOLDEN + source + packet.realm * Hashes.MIX_SECOND;

    long asked = packet.token;
    long answered = packet.token;
    if (packet.kind == Packet.Kind.TCP) {
      packet.segmentEnd =
          packet.sequence
              + packet.payloadLength
              + Integer.bitCount(packet.flags & (Packet.SYN | Packet.FIN));
      asked = Integer.toUnsignedLong(packet.segmentEnd);
      answered = Integer.toUnsignedLong(packet.acknowledgement);
    }
    packet.dataId = Hashes.mix(packet.forward + asked);
    packet.ackId = Hashes.mix(packet.reverse + answered);
  }

  private static long endpoint(long high, long low, int port) {
    return Hashes.mix(low ^ Hashes.mix(high + port * Hashes.GOLDEN));
  }

  private static Lookup networks(Collection<Rule> rules) {
    return new Lookup(rules, 128, "is_local");
  }
}
