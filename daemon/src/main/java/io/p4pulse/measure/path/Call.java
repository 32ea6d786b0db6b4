package io.p4pulse.measure.path;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** At most one call to another agent at a time. The agent's thread never waits for it. */
public final class Call<T> {
  private @Nullable CompletableFuture<T> future;

  public boolean isIdle() {
    return future == null;
  }

  /** The future must end by itself, and fail only with a {@link PeerException}. */
  public void start(CompletableFuture<T> reply) {
    future = reply;
  }

  /** The reply or the failure, once, when it is there. */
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
