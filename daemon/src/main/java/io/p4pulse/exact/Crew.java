package io.p4pulse.exact;

import com.google.common.base.Throwables;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes batches through the shards and then through the summary, on any number of threads. Each of
 * those is a lane that sees the batches in order, so the results are those of one thread. The
 * thread that fills the batches helps when it is ahead.
 */
final class Crew implements AutoCloseable {
  private static final int BATCHES = 8;
  private static final int SUMMARY = Batch.SHARDS;
  private static final int NONE = -1;

  private final List<Shard> shards;
  private final Summary summary;
  private final int helpers;
  private final Batch[] batches = new Batch[BATCHES];
  // For each lane, the batches that it has finished and whether a thread is on it.
  private final long[] finished = new long[SUMMARY + 1];
  private final boolean[] isBusy = new boolean[SUMMARY + 1];
  private long filled;
  private boolean isClosed;
  private @Nullable Throwable failure;

  Crew(List<Shard> shards, Summary summary, int threads) {
    this.shards = shards;
    this.summary = summary;
    helpers = Math.min(threads - 1, SUMMARY + 1);
    for (int i = 0; i < BATCHES; i++) {
      batches[i] = new Batch();
    }
  }

  Batch first() {
    return batches[0];
  }

  /** Takes the batch that was being filled, and gives an empty one. */
  Batch exchange() {
    if (publish() == 1) {
      startHelpers();
    }
    workUntil(helpers == 0 ? 0 : BATCHES - 1);
    Batch next = batches[(int) (filled % BATCHES)];
    next.clear();
    return next;
  }

  /** Takes the last batch, and returns when all are done. */
  void finish() {
    publish();
    workUntil(0);
    close();
  }

  @Override
  public synchronized void close() {
    isClosed = true;
    notifyAll();
  }

  private synchronized long publish() {
    notifyAll();
    return ++filled;
  }

  private void startHelpers() {
    for (int i = 0; i < helpers; i++) {
      Thread helper = new Thread(() -> workUntil(NONE), "analysis-" + (i + 1));
      helper.setDaemon(true);
      helper.start();
    }
  }

  // A helper has no backlog to wait for, and works until the end.
  private void workUntil(int backlog) {
    for (int lane = claim(backlog); lane != NONE; lane = claim(backlog)) {
      Batch batch = batches[(int) (finished[lane] % BATCHES)];
      try {
        if (lane == SUMMARY) {
          summary.take(batch);
        } else {
          shards.get(lane).take(batch.parcels[lane]);
        }
      } catch (RuntimeException | Error e) {
        fail(e);
      }
      release(lane);
    }
  }

  private synchronized int claim(int backlog) {
    boolean wasInterrupted = false;
    int lane = NONE;
    while (lane == NONE && !isClosed && filled - finished[SUMMARY] > backlog) {
      lane = readyLane(backlog == NONE);
      if (lane != NONE) {
        isBusy[lane] = true;
      } else {
        try {
          wait();
        } catch (InterruptedException e) {
          // The wait is for one batch, so the caller will soon see it.
          wasInterrupted = true;
        }
      }
    }
    if (wasInterrupted) {
      Thread.currentThread().interrupt();
    }
    if (failure != null && backlog != NONE) {
      Throwables.throwIfUnchecked(failure);
    }
    return lane;
  }

  // The filler has the summary's memory in its cache, if it can, and the helpers that of the
  // shards.
  private int readyLane(boolean prefersShards) {
    int behind = NONE;
    long through = filled;
    for (int lane = 0; lane < SUMMARY; lane++) {
      through = Math.min(through, finished[lane]);
      if (!isBusy[lane]
          && finished[lane] < filled
          && (behind == NONE || finished[lane] < finished[behind])) {
        behind = lane;
      }
    }
    boolean canSum = !isBusy[SUMMARY] && finished[SUMMARY] < through;
    return canSum && (behind == NONE || !prefersShards) ? SUMMARY : behind;
  }

  private synchronized void release(int lane) {
    finished[lane]++;
    isBusy[lane] = false;
    notifyAll();
  }

  private synchronized void fail(Throwable cause) {
    failure = failure == null ? cause : failure;
    isClosed = true;
  }
}
