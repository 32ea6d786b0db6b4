package io.p4pulse.capture;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.locks.LockSupport;

/**
 * Lets a pipe fill for a moment after a small read. A capturing program writes each packet alone,
 * and to wake the reader for each costs both more than the measuring does.
 */
final class PacedPipe extends FilterInputStream {
  private static final int SMALL = 1 << 14;

  // The 64 KiB of a pipe last for that long at 3 Gbit/s.
  private static final long PAUSE_NANOS = 150_000;

  private boolean wasDrained;

  PacedPipe(InputStream in) {
    super(in);
  }

  @Override
  public int read(byte[] into, int at, int length) throws IOException {
    int waiting = in.available();
    if (wasDrained && waiting < Math.min(length, SMALL)) {
      LockSupport.parkNanos(PAUSE_NANOS);
      waiting = in.available();
    }
    // Asked for more, a buffered stream would go on reading packet by packet.
    int count = in.read(into, at, Math.min(length, waiting > 0 ? waiting : SMALL / 8));
    wasDrained = count < Math.min(length, SMALL);
    return count;
  }
}
