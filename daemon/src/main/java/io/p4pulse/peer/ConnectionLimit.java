package io.p4pulse.peer;

import io.grpc.Attributes;
import io.grpc.ServerTransportFilter;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Closes the connections past a number, as soon as they have said hello. */
final class ConnectionLimit extends ServerTransportFilter {
  private static final Attributes.Key<Boolean> ADMITTED = Attributes.Key.create("admitted");

  private final Semaphore places;

  ConnectionLimit(int connections) {
    places = new Semaphore(connections);
  }

  @Override
  public Attributes transportReady(Attributes attributes) {
    if (!places.tryAcquire()) {
      throw new IllegalStateException("too many connections");
    }
    return attributes.toBuilder().set(ADMITTED, true).build();
  }

  @Override
  public void transportTerminated(@Nullable Attributes attributes) {
    if (attributes != null && attributes.get(ADMITTED) != null) {
      places.release();
    }
  }
}
