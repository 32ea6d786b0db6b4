package io.p4pulse.exact;

import static java.util.Objects.requireNonNull;

import io.p4pulse.health.DnsFailureRule;
import io.p4pulse.health.Host;
import io.p4pulse.health.Recorder;

/** Follows DNS over UDP: which queries are answered, how soon, and with which code. */
final class DnsTracker {
  private static final int REMEMBERED_QUERIES = 1 << 12;

  private final ShardContext context;

  // The id of the latest query of each recent flow. It is needed because an ICMP error may quote
  // too little of a query to include its id.
  private final long[] flows = new long[REMEMBERED_QUERIES];
  private final char[] ids = new char[REMEMBERED_QUERIES];

  DnsTracker(ShardContext context) {
    this.context = context;
  }

  void onQuery(Packet query) {
    Recorder recorder = context.recorderFor(query);
    recorder.onDatagram();
    long key = keyOf(query, query.token);
    recorder.onRequest(1, key, true);
    context
        .dnsQueries
        .waitingSince(query, query.token)
        .ifPresent(firstSent -> recorder.onRetry(key, true, firstSent));
    if (context.isFromLocalNetwork(query)) {
      context.dnsQueries.onRequest(query, query.token);
    }
    flows[slotOf(query)] = query.flowHash;
    ids[slotOf(query)] = (char) query.token;
  }

  void onReply(Packet reply) {
    Recorder recorder = context.recorderFor(reply);
    recorder.onDatagram();
    context.ledger.onAnswer(reply.time, keyOf(reply, reply.token), true);
    context.dnsQueries.onReply(reply, reply.token);
    DnsFailureRule.reportCode(
        reply.dnsCode, new Host(reply.sourceHigh, reply.sourceLow), reply.time, recorder);
  }

  /** Takes an ICMP error that quotes a query. Returns whether a query of that flow was seen. */
  boolean onIcmp(Packet quoted) {
    if (flows[slotOf(quoted)] != quoted.flowHash) {
      return false;
    }
    long id = quoted.token == IcmpParser.UNKNOWN_DNS_ID ? ids[slotOf(quoted)] : quoted.token;
    if (!requireNonNull(quoted.icmpError).isTooBig()) {
      context.recorderFor(quoted).reversed().onRefusal(keyOf(quoted, id), true, true);
    }
    return true;
  }

  private static long keyOf(Packet packet, long id) {
    return Hashes.mix(packet.flowHash, id);
  }

  private static int slotOf(Packet packet) {
    return (int) packet.flowHash & (REMEMBERED_QUERIES - 1);
  }
}
