package io.p4pulse.capture;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** A sliding window over a stream, so that records are parsed where they were read. */
@SuppressWarnings("ByteBufferBackingArray") // Every buffer here comes from allocate().
final class InputWindow {
  /** The longest record or block. No real packet comes near it. */
  static final int LIMIT = 16 << 20;

  private final InputStream in;
  private ByteBuffer buffer = ByteBuffer.allocate(1 << 18);
  private int position;
  private int end;
  private long offset;

  InputWindow(InputStream in) {
    this.in = in;
  }

  /** Whether the stream has any byte left. */
  boolean hasMore() throws IOException {
    return fill(1);
  }

  /** Brings the next bytes into the window, or throws {@link EOFException}. */
  void require(int length) throws IOException {
    if (!fill(length)) {
      throw new EOFException();
    }
  }

  /** Checks a length that the file claims, before anything is allocated or awaited for it. */
  int checkedLength(String what, int claimed) throws FormatException {
    if (Integer.compareUnsigned(claimed, LIMIT) > 0) {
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
    buffer.order(order);
  }

  int u8(int at) {
    return buffer.get(position + at) & 0xff;
  }

  int u16(int at) {
    return buffer.getShort(position + at) & 0xffff;
  }

  int i32(int at) {
    return buffer.getInt(position + at);
  }

  long u32(int at) {
    return Integer.toUnsignedLong(i32(at));
  }

  long i64(int at) {
    return buffer.getLong(position + at);
  }

  void expose(Frame frame, @Nullable LinkType link, long time, int at, int captured, long wire) {
    frame.set(link, time, buffer.array(), position + at, captured, wire);
  }

  private boolean fill(int length) throws IOException {
    if (end - position >= length) {
      return true;
    }
    ByteBuffer old = buffer;
    if (length > old.capacity()) {
      buffer = ByteBuffer.allocate(Math.max(length, 2 * old.capacity())).order(old.order());
    }
    System.arraycopy(old.array(), position, buffer.array(), 0, end - position);
    end -= position;
    position = 0;
    while (end < length) {
      int count = in.read(buffer.array(), end, buffer.capacity() - end);
      if (count < 0) {
        return false;
      }
      end += count;
    }
    return true;
  }
}
