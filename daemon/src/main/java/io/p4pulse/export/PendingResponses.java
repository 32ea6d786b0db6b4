package io.p4pulse.export;

import io.micrometer.core.instrument.Counter;
import io.netty.channel.Channel;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Bounds the memory of responses that their clients have not read yet. When a new response does not
 * fit, the connections that have waited longest are closed, so that clients that do not read cannot
 * shut out those that do. Only the server's network thread uses it.
 */
final class PendingResponses {
  static final int MAX_BYTES = 16 << 20;

  private final Map<Channel, Integer> sizes = new LinkedHashMap<>();
  private final Counter dropped;
  private long bytes;

  PendingResponses(Counter dropped) {
    this.dropped = dropped;
  }

  /** A response that is larger than the limit is still sent, as the only one. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows a close.
  void add(Channel channel, int size) {
    while (bytes + size > MAX_BYTES && !sizes.isEmpty()) {
      Channel oldest = sizes.keySet().iterator().next();
      remove(oldest);
      dropped.increment();
      // TLS would first wait for the client to read its closing message.
      oldest.pipeline().firstContext().close();
    }
    sizes.put(channel, size);
    bytes += size;
  }

  /** Call it when the response has been sent, or has failed. */
  void remove(Channel channel) {
    Integer size = sizes.remove(channel);
    bytes -= size == null ? 0 : size;
  }
}
