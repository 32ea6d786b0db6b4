package io.p4pulse.capture;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * Reads a slow stream, such as a decompressor, in advance on a separate thread. The thread is
 * started only after the first 512 KiB, so a short stream needs none.
 */
final class ReadAhead extends BulkStream {
  private static final int CHUNK_BYTES = 1 << 14;
  private static final int MAX_CHUNKS = 32;

  /**
   * Bytes read from the stream. The last chunk has a length of -1, and holds the exception if the
   * stream ended with one.
   */
  @SuppressWarnings("ArrayRecordComponent") // Chunks are never compared.
  private record Chunk(byte[] bytes, int length, @Nullable Throwable failure) {}

  private final InputStream in;
  private final BlockingQueue<Chunk> chunks = new ArrayBlockingQueue<>(MAX_CHUNKS);
  private Chunk current = new Chunk(new byte[0], 0, null);
  private int position;
  private long bytesReadDirectly;
  private @Nullable Thread thread;

  ReadAhead(InputStream in) {
    this.in = in;
  }

  @Override
  public int read(byte[] into, int at, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    if (bytesReadDirectly < CHUNK_BYTES * MAX_CHUNKS) {
      int count = in.read(into, at, length);
      bytesReadDirectly += Math.max(0, count);
      return count;
    }
    while (position == current.length) {
      current = next();
      position = 0;
    }
    Throwable failure = current.failure;
    if (failure != null) {
      Throwables.throwIfUnchecked(failure);
      throw (IOException) failure;
    }
    int count = Math.min(length, current.length - position);
    if (count > 0) {
      System.arraycopy(current.bytes, position, into, at, count);
      position += count;
    }
    return count;
  }

  /** Stops the reading thread. The underlying stream stays open. */
  @Override
  public void close() {
    if (thread != null) {
      thread.interrupt();
    }
  }

  private Chunk next() {
    if (thread == null) {
      thread = new Thread(this::readAll, "unpacking");
      thread.setDaemon(true);
      thread.start();
    }
    return Uninterruptibles.takeUninterruptibly(chunks);
  }

  private void readAll() {
    try {
      Chunk chunk;
      do {
        chunk = readChunk();
        chunks.put(chunk);
      } while (chunk.length >= 0);
    } catch (InterruptedException e) {
      // This stream was closed, so the thread ends.
    }
  }

  private Chunk readChunk() {
    try {
      byte[] bytes = new byte[CHUNK_BYTES];
      return new Chunk(bytes, in.read(bytes, 0, CHUNK_BYTES), null);
    } catch (IOException | RuntimeException | Error e) {
      return new Chunk(new byte[0], -1, e);
    }
  }
}
