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
 * Runs frames through a pipeline in batches and on two threads, with the same results as processing
 * them one at a time. The calling thread parses the frames, removes duplicates and applies the
 * guard. The second thread runs the measurements.
 *
 * <p>A conveyor forwards no frames, and skips the link and flow measurements that span switches.
 */
public final class Conveyor implements AutoCloseable {
  /**
   * The number of frames in a batch. It is small enough that the digest buffers have room for a
   * digest from every frame.
   */
  public static final int BATCH = DigestBuffer.CAPACITY / 8;

  private static final int BATCHES = 8;

  private final Pipeline pipeline;
  private final Runnable afterBatch;
  private final ExecutorService worker =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setNameFormat("measuring").setDaemon(true).build());
  private final Packet[][] batches = new Packet[BATCHES][BATCH];
  private final Deque<Future<?>> pendingBatches = new ArrayDeque<>();
  private int currentBatch;
  private int filled;
  private int filtered;

  /** Creates a conveyor. {@code afterBatch} runs on the second thread after each batch. */
  public Conveyor(Pipeline pipeline, Runnable afterBatch) {
    this.pipeline = pipeline;
    this.afterBatch = afterBatch;
    for (Packet[] batch : batches) {
      Arrays.setAll(batch, index -> new Packet());
    }
  }

  /** Adds a frame to the current batch. The caller may reuse the frame when this method returns. */
  public void add(Frame frame) {
    pipeline.parse(frame, batches[currentBatch][filled]);
    if (++filled - filtered == Pipeline.READ_AHEAD) {
      filter();
    }
    if (filled == BATCH) {
      submitBatch();
    }
  }

  /** Waits until every frame has been measured. The caller may then use the pipeline directly. */
  public void flush() {
    if (filled > 0) {
      submitBatch();
    }
    while (!pendingBatches.isEmpty()) {
      awaitOldest();
    }
  }

  @Override
  public void close() {
    worker.shutdownNow();
  }

  private void filter() {
    if (filtered < filled) {
      pipeline.filter(batches[currentBatch], filtered, filled);
      filtered = filled;
    }
  }

  private void submitBatch() {
    Packet[] batch = batches[currentBatch];
    int size = filled;
    filter();
    pendingBatches.add(
        worker.submit(
            () -> {
              pipeline.measure(batch, size);
              afterBatch.run();
            }));
    currentBatch = (currentBatch + 1) % BATCHES;
    filled = 0;
    filtered = 0;
    if (pendingBatches.size() == BATCHES) {
      awaitOldest();
    }
  }

  private void awaitOldest() {
    try {
      Uninterruptibles.getUninterruptibly(pendingBatches.remove());
    } catch (ExecutionException e) {
      // Rethrow the cause unwrapped, so that an OutOfMemoryError is reported with its own message.
      Throwable cause = requireNonNull(e.getCause());
      Throwables.throwIfUnchecked(cause);
      throw new IllegalStateException(cause);
    }
  }
}
