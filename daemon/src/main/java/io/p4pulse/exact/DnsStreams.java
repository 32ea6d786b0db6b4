package io.p4pulse.exact;

import static io.p4pulse.exact.Side.DNS_BYTES;
import static io.p4pulse.exact.Side.DNS_HEADER;
import static io.p4pulse.exact.Side.DNS_IN_STEP;
import static io.p4pulse.exact.Side.DNS_NEXT;
import static io.p4pulse.exact.Side.FLAGS;
import static io.p4pulse.packet.Headers.after;

import io.p4pulse.packet.Headers;

/** Finds the DNS messages in a TCP stream, however they are cut into segments. */
final class DnsStreams {
  private static final int PORT = 53;
  // A length, an id, and the byte that says whether it is a reply.
  private static final int NEEDED = 5;
  private static final int SHORTEST_MESSAGE = 12;
  private static final int LAST_OPCODE = 6;
  private static final long OVER_TCP = 1 << 16;

  private final FlowTable table;
  private final Requests queries;

  DnsStreams(FlowTable table, Requests queries) {
    this.table = table;
    this.queries = queries;
  }

  void onData(int side, byte[] payload, Headers packet, FlowKey key, boolean isLocal) {
    int[] words = table.words;
    int start = packet.sequence + (packet.hasAny(Headers.SYN) ? 1 : 0);
    if (!Side.has(words, side, DNS_IN_STEP) || after(start, words[side + DNS_NEXT])) {
      // After a gap, a message most likely starts with a segment.
      words[side + FLAGS] |= DNS_IN_STEP;
      words[side + DNS_NEXT] = start;
      words[side + DNS_BYTES] = 0;
    }
    while (words[side + DNS_NEXT] - start < payload.length) {
      int next = payload[words[side + DNS_NEXT]++ - start] & 0xff;
      if (++words[side + DNS_BYTES] < NEEDED) {
        words[side + DNS_HEADER] = words[side + DNS_HEADER] << 8 | next;
        continue;
      }
      int length = words[side + DNS_HEADER] >>> 16;
      long token = OVER_TCP | (words[side + DNS_HEADER] & 0xffff);
      boolean isReply = next >= 0x80;
      if (length < SHORTEST_MESSAGE
          || (next >> 3 & 0xf) > LAST_OPCODE
          || (isReply ? packet.sourcePort : packet.destinationPort) != PORT) {
        words[side + FLAGS] &= ~DNS_IN_STEP;
        return;
      }
      if (isReply) {
        queries.onReply(key, token, packet.time);
      } else if (isLocal) {
        queries.onRequest(key, token, packet.time);
      }
      words[side + DNS_NEXT] += 2 + length - NEEDED;
      words[side + DNS_BYTES] = 0;
    }
  }
}
