package io.p4pulse.exact;

import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Threads that run tasks, helped by the thread that waits for them. Each task has a rank. The
 * pool's threads prefer low ranks and the helper prefers high ones, so the tasks of one rank tend
 * to stay on one processor, whose cache has their data.
 */
final class WorkerPool implements AutoCloseable {
  private final NavigableMap<Integer, Runnable> ready = new TreeMap<>();
  private final CompletableFuture<Boolean> closed = new CompletableFuture<>();

  WorkerPool(int threads) {
    for (int number = 1; number <= threads; number++) {
      Thread thread = new Thread(() -> workUntil(closed, false), "analysis-" + number);
      thread.setDaemon(true);
      thread.start();
    }
  }

  /** Only one task of a rank may wait at a time. */
  Executor forRank(int rank) {
    return task -> add(rank, task);
  }

  /** Runs tasks on the caller's thread until this work is done. */
  void helpUntil(CompletableFuture<?> work) {
    workUntil(work, true);
  }

  @Override
  public void close() {
    closed.complete(true);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Waking cannot fail.
  private void workUntil(CompletableFuture<?> end, boolean isHelper) {
    end.whenComplete((result, failure) -> wakeAll());
    for (Runnable task = take(end, isHelper); task != null; task = take(end, isHelper)) {
      task.run();
    }
  }

  private synchronized void add(int rank, Runnable task) {
    ready.put(rank, task);
    notifyAll();
  }

  private synchronized void wakeAll() {
    notifyAll();
  }

  private synchronized @Nullable Runnable take(CompletableFuture<?> end, boolean isHelper) {
    boolean wasInterrupted = false;
    while (ready.isEmpty() && !end.isDone()) {
      try {
        wait();
      } catch (InterruptedException e) {
        // The wait is for one batch at most, so the caller will soon see the interrupt.
        wasInterrupted = true;
      }
    }
    if (wasInterrupted) {
      Thread.currentThread().interrupt();
    }
    return end.isDone() ? null : ready.remove(isHelper ? ready.lastKey() : ready.firstKey());
  }
}
