package io.p4pulse.exact;

import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** State that one analyzer keeps for each end of a connection. It is made when first needed. */
final class PerEndpoint<T> {
  private final int index;
  private final Supplier<T> factory;

  /** Analyzers get an instance from {@link ShardContext#perEndpoint}. */
  PerEndpoint(int index, Supplier<T> factory) {
    this.index = index;
    this.factory = factory;
  }

  T of(Endpoint endpoint) {
    T state = ifPresent(endpoint);
    return state != null ? state : create(endpoint);
  }

  @SuppressWarnings("unchecked") // Only this object writes at its index.
  @Nullable T ifPresent(Endpoint endpoint) {
    @Nullable Object[] states = endpoint.analyzerStates;
    return states == null || index >= states.length ? null : (T) states[index];
  }

  private T create(Endpoint endpoint) {
    @Nullable Object[] states = endpoint.analyzerStates;
    if (states == null || index >= states.length) {
      int length = Math.max(4, index + 1);
      states = states == null ? new Object[length] : Arrays.copyOf(states, length);
      endpoint.analyzerStates = states;
    }
    T state = factory.get();
    states[index] = state;
    return state;
  }
}
