package io.p4pulse.capture;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.locks.LockSupport;

/**
 * Pauses briefly after a small read from a pipe, so that the pipe can fill. A capture program
 * writes each packet separately, and waking the reader for every packet would cost both processes
 * more CPU time than the measurements do.
 */
final class PacedPipe extends FilterInputStream {
  private static final int SMALL_READ_BYTES = 1 << 14;

  // At 3 Gbit/s, the 64 KiB buffer of a pipe takes a little longer than this to fill.
  private static final long PAUSE_NANOS = 150_000;

  private boolean wasDrained;

  PacedPipe(InputStream in) {
    super(in);
  }

  @Override
  public int read(byte[] into, int at, int length) throws IOException {
    int available = in.available();
    if (wasDrained && available < Math.min(length, SMALL_READ_BYTES)) {
      LockSupport.parkNanos(PAUSE_NANOS);
      available = in.available();
    }
    // Ask only for the available bytes. If asked for more, a buffered stream would keep reading one
    // packet at a time.
    int count =
        in.read(into, at, Math.min(length, available > 0 ? available : SMALL_READ_BYTES / 8));
    wasDrained = count < Math.min(length, SMALL_READ_BYTES);
    return count;
  }
}
