package io.p4pulse.peer;

import io.grpc.Attributes;
import io.grpc.ServerTransportFilter;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Limits the number of connections. An excess connection is closed right after its handshake. */
final class ConnectionLimit extends ServerTransportFilter {
  private static final Attributes.Key<Boolean> ADMITTED = Attributes.Key.create("admitted");

  private final Semaphore permits;

  ConnectionLimit(int connections) {
    permits = new Semaphore(connections);
  }

  @Override
  public Attributes transportReady(Attributes attributes) {
    if (!permits.tryAcquire()) {
      throw new IllegalStateException("too many connections");
    }
    return attributes.toBuilder().set(ADMITTED, true).build();
  }

  @Override
  public void transportTerminated(@Nullable Attributes attributes) {
    if (attributes != null && attributes.get(ADMITTED) != null) {
      permits.release();
    }
  }
}
