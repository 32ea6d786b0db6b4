package io.p4pulse.exact;

import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Times the requests of one protocol by the replies that echo their tokens. */
final class RequestTimer {
  private static final int MAX_WAITING = (1 << 21) / Shard.COUNT;
  private static final int BYTES_PER_REQUEST = 104;

  private static final class Request extends Flow {
    final long token;

    Request(Packet packet, long token) {
      beginWith(packet);
      this.token = token;
    }
  }

  private final FlowTable<Request> waiting;
  private final GroupedDelays delays;
  private final long repeatInterval;

  /** A request that is repeated within the interval is timed from its first appearance. */
  RequestTimer(GroupedDelays delays, long bytes, long repeatInterval) {
    this.delays = delays;
    this.repeatInterval = repeatInterval;
    waiting = new FlowTable<>(Math.min(MAX_WAITING, bytes / BYTES_PER_REQUEST), request -> {});
  }

  FlowTable<?> table() {
    return waiting;
  }

  /**
   * When the request with this packet's addresses and ports and with this token was first sent, if
   * it is still waiting for its reply.
   */
  OptionalLong waitingSince(Packet packet, long token) {
    Request request = find(packet, token, hashOf(packet, token, packet.isFromLowerEnd));
    return request != null && isRepeat(packet, request)
        ? OptionalLong.of(request.lastSeen)
        : OptionalLong.empty();
  }

  void onRequest(Packet packet, long token) {
    delays.requests++;
    alsoExpect(packet, token);
  }

  /**
   * Waits for a reply with this token, without counting a new request. A request may thus expect
   * either of two tokens.
   */
  void alsoExpect(Packet packet, long token) {
    long hash = hashOf(packet, token, packet.isFromLowerEnd);
    Request earlier = find(packet, token, hash);
    if (earlier == null) {
      waiting.add(new Request(packet, token), hash);
    } else if (isRepeat(packet, earlier)) {
      delays.repeatedRequests++;
    } else {
      earlier.lastSeen = packet.time;
    }
  }

  void onReply(Packet packet, long token) {
    Request request = find(packet, token, hashOf(packet, token, !packet.isFromLowerEnd));
    if (request != null) {
      delays.add(packet.time - request.lastSeen, packet);
      waiting.remove(request);
    }
  }

  private boolean isRepeat(Packet packet, Request earlier) {
    return Long.compareUnsigned(packet.time - earlier.lastSeen, repeatInterval) < 0;
  }

  private @Nullable Request find(Packet packet, long token, long hash) {
    Request request = waiting.find(packet, hash);
    while (request != null && request.token != token) {
      request = waiting.findNext(request, packet);
    }
    return request;
  }

  private static long hashOf(Packet packet, long token, boolean isAskedByLowerEnd) {
    return Hashes.mix(packet.flowHash, token) ^ (isAskedByLowerEnd ? 0 : 1);
  }
}
