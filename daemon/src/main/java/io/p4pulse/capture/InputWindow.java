package io.p4pulse.capture;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * A sliding buffer over a stream, in which records are parsed in place without being copied.
 * Offsets are relative to the current position.
 */
final class InputWindow {
  /** The maximum length of a record or block, in bytes. Real packets are far shorter. */
  static final int MAX_RECORD_BYTES = 16 << 20;

  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  private final InputStream in;
  private byte[] bytes = new byte[1 << 17];
  private boolean isBigEndian = true;
  private int position;
  private int end;
  private long offset;

  InputWindow(InputStream in) {
    this.in = in;
  }

  /** Returns whether the stream has at least one more byte. */
  boolean hasMore() throws IOException {
    return fill(1);
  }

  /**
   * Reads until the next {@code length} bytes are in the buffer, or throws {@link EOFException}.
   */
  void require(int length) throws IOException {
    if (!fill(length)) {
      throw new EOFException();
    }
  }

  /**
   * Checks a length field of the file against the maximum. Call this before allocating memory for
   * that many bytes or waiting for them.
   */
  int checkedLength(String what, int claimed) throws FormatException {
    if (Integer.compareUnsigned(claimed, MAX_RECORD_BYTES) > 0) {
      throw damage(
          what
              + " claims "
              + Integer.toUnsignedString(claimed)
              + " bytes, and the limit is 16 MiB");
    }
    return claimed;
  }

  FormatException damage(String detail) {
    return new FormatException("damaged at byte " + offset + ": " + detail);
  }

  void skip(int length) {
    position += length;
    offset += length;
  }

  void order(ByteOrder order) {
    isBigEndian = order.equals(ByteOrder.BIG_ENDIAN);
  }

  int u8(int at) {
    return bytes[position + at] & 0xff;
  }

  int u16(int at) {
    return isBigEndian ? u8(at) << 8 | u8(at + 1) : u8(at + 1) << 8 | u8(at);
  }

  int i32(int at) {
    int word = (int) INTS.get(bytes, position + at);
    return isBigEndian ? Integer.reverseBytes(word) : word;
  }

  long u32(int at) {
    return Integer.toUnsignedLong(i32(at));
  }

  long i64(int at) {
    return isBigEndian ? u32(at) << 32 | u32(at + 4) : u32(at + 4) << 32 | u32(at);
  }

  void pointFrame(
      Frame frame, @Nullable LinkType link, long time, int at, int captured, long wire) {
    frame.set(link, time, bytes, position + at, captured, wire);
  }

  private boolean fill(int length) throws IOException {
    return end - position >= length || refill(length);
  }

  private boolean refill(int length) throws IOException {
    byte[] old = bytes;
    if (length > old.length) {
      bytes = new byte[Math.max(length, 2 * old.length)];
    }
    System.arraycopy(old, position, bytes, 0, end - position);
    end -= position;
    position = 0;
    while (end < length) {
      int count = in.read(bytes, end, bytes.length - end);
      if (count < 0) {
        return false;
      }
      end += count;
    }
    return true;
  }
}
