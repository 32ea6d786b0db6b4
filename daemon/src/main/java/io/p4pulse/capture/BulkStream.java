package io.p4pulse.capture;

import java.io.IOException;
import java.io.InputStream;

/**
 * Base class for a stream that is normally read many bytes at a time. A subclass implements only
 * the array form of {@code read}.
 */
abstract class BulkStream extends InputStream {
  @Override
  public final int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public abstract int read(byte[] into, int at, int length) throws IOException;
}
