package io.p4pulse.capture;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * Reads a slow stream on a thread of its own. It starts that only once the stream has proved long.
 */
final class ReadAhead extends BulkStream {
  private static final int PIECE = 1 << 14;
  private static final int PIECES = 32;

  /** The last has a length of -1, and perhaps a cause. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Piece(byte[] bytes, int length, @Nullable Throwable failure) {}

  private final InputStream in;
  private final BlockingQueue<Piece> pieces = new ArrayBlockingQueue<>(PIECES);
  private Piece current = new Piece(new byte[0], 0, null);
  private int position;
  private long given;
  private @Nullable Thread thread;

  ReadAhead(InputStream in) {
    this.in = in;
  }

  @Override
  public int read(byte[] into, int at, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    if (given < PIECE * PIECES) {
      int count = in.read(into, at, length);
      given += Math.max(0, count);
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

  /** It leaves the other stream open. */
  @Override
  public void close() {
    if (thread != null) {
      thread.interrupt();
    }
  }

  private Piece next() {
    if (thread == null) {
      thread = new Thread(this::readAll, "unpacking");
      thread.setDaemon(true);
      thread.start();
    }
    return Uninterruptibles.takeUninterruptibly(pieces);
  }

  private void readAll() {
    try {
      Piece piece;
      do {
        piece = readPiece();
        pieces.put(piece);
      } while (piece.length >= 0);
    } catch (InterruptedException e) {
      // It was closed.
    }
  }

  private Piece readPiece() {
    try {
      byte[] bytes = new byte[PIECE];
      return new Piece(bytes, in.read(bytes, 0, PIECE), null);
    } catch (IOException | RuntimeException | Error e) {
      return new Piece(new byte[0], -1, e);
    }
  }
}
