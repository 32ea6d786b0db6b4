package io.p4pulse.exact;

import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.packet.Headers;

/** Times the DNS, NTP and QUIC of one shard. */
final class UdpTracker {
  final RequestTimer ntpQueries;
  final SpinBitTimer quic;

  private final ShardContext context;
  private final DuplicateFilter duplicates;
  private final DnsTracker dns;

  UdpTracker(ShardContext context, DuplicateFilter duplicates, long bytes) {
    this.context = context;
    this.duplicates = duplicates;
    dns = new DnsTracker(context);
    ntpQueries = new RequestTimer(context.totals.of(Pair.NTP), bytes / 32, 0);
    quic = new SpinBitTimer(context, bytes / 10);
  }

  void accept(Packet packet) {
    boolean isUnknown = packet.kind() == Headers.Kind.DATAGRAM && !quic.isQuic(packet);
    if (!duplicates.admit(packet, !isUnknown) || isUnknown) {
      return;
    }
    switch (packet.kind()) {
      case DNS_QUERY -> dns.onQuery(packet);
      case DNS_REPLY -> dns.onReply(packet);
      case NTP_QUERY -> onNtpQuery(packet);
      case NTP_REPLY -> ntpQueries.onReply(packet, packet.token);
      default -> quic.accept(packet);
    }
  }

  /** Takes an ICMP error that quotes a DNS query. Returns whether that query was seen. */
  boolean acceptIcmp(Packet quoted) {
    return dns.onIcmp(quoted);
  }

  private void onNtpQuery(Packet packet) {
    if (context.isFromLocalNetwork(packet)) {
      ntpQueries.onRequest(packet, packet.token);
      if (packet.otherToken != 0 && packet.otherToken != packet.token) {
        ntpQueries.alsoExpect(packet, packet.otherToken);
      }
    }
  }
}
