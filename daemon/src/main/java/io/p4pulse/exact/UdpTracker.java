package io.p4pulse.exact;

import io.p4pulse.health.ConnectionCounts;
import io.p4pulse.health.Recorder;
import io.p4pulse.health.ShardLedger;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.packet.Headers;

/** Times the DNS, NTP and QUIC of one shard. */
final class UdpTracker {
  final RequestTimer ntpQueries;
  final SpinBitTimer quic;

  private final ShardContext context;
  private final DuplicateFilter duplicates;
  private final ConnectionCounts noConnection = new ConnectionCounts();

  UdpTracker(ShardContext context, DuplicateFilter duplicates, long bytes) {
    this.context = context;
    this.duplicates = duplicates;
    ntpQueries = new RequestTimer(context.totals.of(Pair.NTP), bytes / 32, 0);
    quic = new SpinBitTimer(context, bytes / 10);
  }

  void accept(Packet packet) {
    boolean isUnknown = packet.kind() == Headers.Kind.DATAGRAM && !quic.isQuic(packet);
    if (!duplicates.admit(packet, !isUnknown) || isUnknown) {
      return;
    }
    switch (packet.kind()) {
      case DNS_QUERY -> onDnsQuery(packet);
      case DNS_REPLY -> onDnsReply(packet);
      case NTP_QUERY -> onNtpQuery(packet);
      case NTP_REPLY -> ntpQueries.onReply(packet, packet.token);
      default -> quic.accept(packet);
    }
  }

  private void onDnsQuery(Packet packet) {
    ShardLedger ledger = context.ledger;
    ledger.onPacket(packet.time);
    Recorder recorder =
        ledger.recorderFor(
            packet.time,
            ledger.summaryAt(ledger.keyOf(packet.sourceHigh, packet.sourceLow)),
            ledger.summaryAt(ledger.keyOf(packet.destinationHigh, packet.destinationLow)),
            noConnection);
    recorder.onRequest(1, Hashes.mix(packet.flowHash, packet.token), true);
    if (context.isFromLocalNetwork(packet)) {
      context.dnsQueries.onRequest(packet, packet.token);
    }
  }

  private void onDnsReply(Packet packet) {
    context.ledger.onAnswer(packet.time, Hashes.mix(packet.flowHash, packet.token), true);
    context.dnsQueries.onReply(packet, packet.token);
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
