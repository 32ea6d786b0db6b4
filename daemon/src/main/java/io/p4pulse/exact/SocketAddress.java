package io.p4pulse.exact;

import io.p4pulse.health.Host;
import io.p4pulse.measure.Network;
import java.math.BigInteger;

/** An IP address in two halves, with IPv4 mapped into IPv6, and a port. */
record SocketAddress(long high, long low, int port) {
  static SocketAddress sourceOf(Packet packet) {
    return new SocketAddress(packet.sourceHigh, packet.sourceLow, packet.sourcePort);
  }

  static SocketAddress destinationOf(Packet packet) {
    return new SocketAddress(packet.destinationHigh, packet.destinationLow, packet.destinationPort);
  }

  Host host() {
    return new Host(high, low);
  }

  BigInteger address() {
    return Network.address(high, low);
  }

  String addressText() {
    return Network.format(high, low);
  }
}
