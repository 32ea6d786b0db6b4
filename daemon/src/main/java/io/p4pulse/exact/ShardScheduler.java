package io.p4pulse.exact;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.primitives.Longs;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * Takes batches through the shards and then through the aggregator. Each of these sees the batches
 * in their order, so the results are the same for any number of threads.
 */
final class ShardScheduler implements AutoCloseable {
  private static final int MAX_BATCHES_IN_SHARDS = 8;

  // The shards go on while a second is being merged, as far as the memory allows.
  private static final int MAX_UNMERGED_BATCHES = 32;

  // The memory that the summaries of one batch can take if every packet has a new prefix.
  private static final long BYTES_PER_UNMERGED_BATCH = 16 << 20;

  // The pool's own threads prefer merging, so that the caller can go on reading.
  private static final int MERGE_RANK = -1;

  private record InProgress(Batch batch, CompletableFuture<?> done) {}

  private final List<Shard> shards;
  private final Aggregator aggregator;
  private final WorkerPool pool;
  private final int maxUnmerged;
  private final Deque<CompletableFuture<?>> merges = new ArrayDeque<>();
  private final Deque<InProgress> inProgress = new ArrayDeque<>();
  private final List<CompletableFuture<List<ShardOutput>>> latestByShard = new ArrayList<>();
  private CompletableFuture<?> latestMerge = CompletableFuture.completedFuture(List.of());

  /** With one thread, all work is done on the caller's. */
  ShardScheduler(List<Shard> shards, Aggregator aggregator, int threads, long bytes) {
    this.shards = shards;
    this.aggregator = aggregator;
    pool = new WorkerPool(Math.min(threads - 1, Shard.COUNT + 1));
    maxUnmerged =
        threads == 1
            ? 1
            : (int)
                Longs.constrainToRange(bytes / BYTES_PER_UNMERGED_BATCH, 2, MAX_UNMERGED_BATCHES);
    shards.forEach(shard -> latestByShard.add(CompletableFuture.completedFuture(List.of())));
  }

  /**
   * Starts the work on a batch, and returns an empty one. The call blocks if too many batches are
   * still in progress.
   */
  Batch submit(Batch batch) {
    for (int i = 0; i < shards.size(); i++) {
      Shard shard = shards.get(i);
      latestByShard.set(
          i, latestByShard.get(i).thenApplyAsync(done -> shard.process(batch), pool.forRank(i)));
    }
    List<CompletableFuture<List<ShardOutput>>> parts = List.copyOf(latestByShard);
    CompletableFuture<?> processed =
        CompletableFuture.allOf(parts.toArray(CompletableFuture<?>[]::new));
    latestMerge =
        processed.runAfterBothAsync(latestMerge, () -> merge(parts), pool.forRank(MERGE_RANK));
    merges.add(latestMerge);
    if (merges.size() == maxUnmerged) {
      await(merges.remove());
    }
    inProgress.add(new InProgress(batch, processed));
    if (inProgress.size() < MAX_BATCHES_IN_SHARDS && !inProgress.element().done().isDone()) {
      return new Batch();
    }
    InProgress oldest = inProgress.remove();
    await(oldest.done());
    oldest.batch().clear();
    return oldest.batch();
  }

  /** Waits for all submitted batches. The caller may then use the shards and the aggregator. */
  void awaitIdle() {
    await(latestMerge);
  }

  @Override
  public void close() {
    pool.close();
  }

  private void merge(List<CompletableFuture<List<ShardOutput>>> parts) {
    List<ShardOutput> outputs = new ArrayList<>();
    parts.forEach(part -> outputs.addAll(part.join()));
    aggregator.accept(outputs);
  }

  private void await(CompletableFuture<?> work) {
    pool.helpUntil(work);
    try {
      work.join();
    } catch (CompletionException e) {
      Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
      throw e;
    }
  }
}
