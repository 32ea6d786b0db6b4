package io.p4pulse.measure.path;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Holds at most one outstanding call to another agent. The agent's thread checks for the reply, and
 * never waits for it.
 */
public final class Call<T> {
  private @Nullable CompletableFuture<T> future;

  public boolean isIdle() {
    return future == null;
  }

  /**
   * Starts a call. The future must eventually complete, and may fail only with a {@link
   * PeerException}.
   */
  public void start(CompletableFuture<T> reply) {
    future = reply;
  }

  /**
   * Returns the reply, or throws the failure, if the call has completed. Each result is delivered
   * only once.
   */
  public Optional<T> take() throws PeerException {
    CompletableFuture<T> done = future;
    if (done == null || !done.isDone()) {
      return Optional.empty();
    }
    future = null;
    try {
      return Optional.of(done.join());
    } catch (CompletionException e) {
      if (e.getCause() instanceof PeerException failure) {
        throw failure;
      }
      throw e;
    }
  }
}
