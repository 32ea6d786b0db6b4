package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import io.p4pulse.packet.Headers;
import io.p4pulse.snapshot.Document;

/**
 * The two ends of a TCP connection, of a QUIC connection or of a DNS query. A port that a switch
 * does not report is 0.
 */
@Internal
public record ConnectionEnds(
    Host client, int clientPort, Host server, int serverPort, boolean isUdp) {
  /**
   * The sender of a request is the client, and the sender of a DNS reply is the server. For any
   * other packet, the end with the lower port is assumed to be the server.
   */
  static ConnectionEnds of(Headers packet, boolean isRequest) {
    Host source = new Host(packet.sourceHigh, packet.sourceLow);
    Host destination = new Host(packet.destinationHigh, packet.destinationLow);
    boolean isUdp = packet.kind == Headers.Kind.DNS_QUERY || packet.kind == Headers.Kind.DNS_REPLY;
    return !isRequest && (isUdp || packet.sourcePort < packet.destinationPort)
        ? new ConnectionEnds(destination, packet.destinationPort, source, packet.sourcePort, isUdp)
        : new ConnectionEnds(source, packet.sourcePort, destination, packet.destinationPort, isUdp);
  }

  boolean has(Host host) {
    return client.equals(host) || server.equals(host);
  }

  /** Describes the connection as an example in a finding, with a display filter for Wireshark. */
  Document describe() {
    if (serverPort == 0 || clientPort == 0) {
      return Document.EMPTY.with("filter", filterOf(client) + " && " + filterOf(server));
    }
    String port = isUdp ? " && udp.port==" : " && tcp.port==";
    return Document.builder()
        .with("client", client.text())
        .with("client_port", clientPort)
        .with("server", server.text())
        .with("server_port", serverPort)
        .with(
            "filter",
            filterOf(client) + port + clientPort + " && " + filterOf(server) + port + serverPort)
        .build();
  }

  private static String filterOf(Host host) {
    return (Network.isIpv4(host.high(), host.low()) ? "ip.addr==" : "ipv6.addr==") + host.text();
  }
}
