package io.p4pulse.softswitch.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.p4pulse.capture.Frame;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * Takes frames through a pipeline in batches, on two threads, with the same result as one by one.
 * It forwards nothing, and leaves out links and flows.
 */
public final class Conveyor implements AutoCloseable {
  /** So few that a digest from each fits the buffers. */
  public static final int BATCH = DigestBuffer.CAPACITY / 8;

  private static final int BATCHES = 8;

  private final Pipeline pipeline;
  private final Runnable afterBatch;
  private final ExecutorService worker =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setNameFormat("measuring").setDaemon(true).build());
  private final Packet[][] batches = new Packet[BATCHES][BATCH];
  private final Deque<Future<?>> underWay = new ArrayDeque<>();
  private int turn;
  private int filled;
  private int screened;

  /** The action runs on the second thread, after each batch. */
  public Conveyor(Pipeline pipeline, Runnable afterBatch) {
    this.pipeline = pipeline;
    this.afterBatch = afterBatch;
    for (Packet[] batch : batches) {
      Arrays.setAll(batch, place -> new Packet());
    }
  }

  /** The frame is not needed afterwards. */
  public void add(Frame frame) {
    pipeline.describe(frame, batches[turn][filled]);
    if (++filled - screened == Pipeline.READ_AHEAD) {
      screen();
    }
    if (filled == BATCH) {
      handOver();
    }
  }

  /** Waits until every frame is measured. The caller may then use the pipeline. */
  public void flush() {
    if (filled > 0) {
      handOver();
    }
    while (!underWay.isEmpty()) {
      awaitOldest();
    }
  }

  @Override
  public void close() {
    worker.shutdownNow();
  }

  private void screen() {
    if (screened < filled) {
      pipeline.screen(batches[turn], screened, filled);
      screened = filled;
    }
  }

  private void handOver() {
    Packet[] batch = batches[turn];
    int size = filled;
    screen();
    underWay.add(
        worker.submit(
            () -> {
              pipeline.measure(batch, size);
              afterBatch.run();
            }));
    turn = (turn + 1) % BATCHES;
    filled = 0;
    screened = 0;
    if (underWay.size() == BATCHES) {
      awaitOldest();
    }
  }

  private void awaitOldest() {
    try {
      Uninterruptibles.getUninterruptibly(underWay.remove());
    } catch (ExecutionException e) {
      // As it is, so that running out of memory gets its own message.
      Throwable cause = requireNonNull(e.getCause());
      Throwables.throwIfUnchecked(cause);
      throw new IllegalStateException(cause);
    }
  }
}
