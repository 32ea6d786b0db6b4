package io.p4pulse.export;

import io.micrometer.core.instrument.Counter;
import io.netty.channel.Channel;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Limits the memory used by responses that their clients have not read yet. When a new response
 * does not fit, the connections that have waited longest are closed, so that clients that do not
 * read cannot block the other clients. Only the server's network thread uses this class.
 */
final class PendingResponses {
  static final int MAX_BYTES = 16 << 20;

  private final Map<Channel, Integer> sizes = new LinkedHashMap<>();
  private final Counter dropped;
  private long bytes;

  PendingResponses(Counter dropped) {
    this.dropped = dropped;
  }

  /**
   * Records a response that is about to be sent. A response that is larger than the limit is still
   * sent, after all other pending responses have been dropped.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on the result of a close.
  void add(Channel channel, int size) {
    while (bytes + size > MAX_BYTES && !sizes.isEmpty()) {
      Channel oldest = sizes.keySet().iterator().next();
      remove(oldest);
      dropped.increment();
      // Close below the TLS handler, which would otherwise wait for the client to read its
      // close_notify message.
      oldest.pipeline().firstContext().close();
    }
    sizes.put(channel, size);
    bytes += size;
  }

  /** Call this method when the response has been sent, or sending it has failed. */
  void remove(Channel channel) {
    Integer size = sizes.remove(channel);
    bytes -= size == null ? 0 : size;
  }
}
