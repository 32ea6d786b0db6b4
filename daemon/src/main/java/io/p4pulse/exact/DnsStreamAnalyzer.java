package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.health.DnsFailureRule;
import io.p4pulse.packet.Headers;

/** Times DNS over TCP. It finds the messages in a stream, however they are cut into segments. */
final class DnsStreamAnalyzer implements Analyzer {
  // The bytes needed of each message: its length, its id, and the byte that says whether it is a
  // reply.
  private static final int NEEDED_BYTES = 5;
  private static final int SHORTEST_MESSAGE = 12;
  private static final int LAST_OPCODE = 6;
  private static final int UNKNOWN_CODE = -1;
  // This bit keeps the ids of queries over TCP apart from those over UDP.
  private static final long OVER_TCP = 1 << 16;

  private static final class Position {
    boolean isKnown;
    int nextSequence;
    int headerBytes;
    int lengthAndId;
  }

  private final RequestTimer queries;
  private final PerEndpoint<Position> positions;

  DnsStreamAnalyzer(ShardContext context) {
    queries = context.dnsQueries;
    positions = context.perEndpoint(Position::new);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    if (segment.packet.hasDnsData && !segment.isReset()) {
      read(segment.packet.dnsData, segment, positions.of(segment.sender));
    }
  }

  private void read(byte[] data, TrackedSegment segment, Position position) {
    int start = segment.packet.dataStart();
    if (!position.isKnown || after(start, position.nextSequence)) {
      // After a gap, a message most likely starts at the start of a segment.
      position.isKnown = true;
      position.nextSequence = start;
      position.headerBytes = 0;
    }
    while (position.isKnown
        && Integer.compareUnsigned(position.nextSequence - start, data.length) < 0) {
      int next = data[position.nextSequence++ - start] & 0xff;
      if (++position.headerBytes < NEEDED_BYTES) {
        position.lengthAndId = position.lengthAndId << 8 | next;
      } else {
        int index = position.nextSequence - start;
        onHeader(segment, position, next, index < data.length ? data[index] & 0xf : UNKNOWN_CODE);
      }
    }
  }

  private void onHeader(TrackedSegment segment, Position position, int flags, int code) {
    Packet packet = segment.packet;
    int length = position.lengthAndId >>> 16;
    long token = OVER_TCP | (position.lengthAndId & 0xffff);
    boolean isReply = flags >= 0x80;
    if (length < SHORTEST_MESSAGE
        || (flags >> 3 & 0xf) > LAST_OPCODE
        || (isReply ? packet.sourcePort : packet.destinationPort) != Headers.DNS_PORT) {
      position.isKnown = false;
      return;
    }
    if (isReply) {
      queries.onReply(packet, token);
      if (code != UNKNOWN_CODE) {
        DnsFailureRule.reportCode(code, segment.senderHost(), packet.time, segment.recorder());
      }
    } else if (segment.sender.isLocal) {
      queries.onRequest(packet, token);
    }
    position.nextSequence += 2 + length - NEEDED_BYTES;
    position.headerBytes = 0;
  }
}
