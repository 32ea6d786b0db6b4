package io.p4pulse.capture;

import com.google.common.io.ByteStreams;
import io.airlift.compress.zstd.ZstdInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Passes a zstd stream on, block by block. It leaves out skippable frames, which the decoder does
 * not know, and refuses a frame whose window is too large before any memory is taken for it.
 */
@SuppressWarnings("ByteBufferBackingArray") // It comes from allocate().
final class ZstdFrames extends BulkStream {
  private static final int MAGIC = 0x28b52ffd;
  private static final int LIMIT_MIB = 8;
  private static final int LARGEST_BLOCK = 1 << 17;
  private static final int REPEATED_BYTE = 1;
  private static final int HAS_CHECKSUM = 4;

  private final InputStream in;
  private final ByteBuffer ready =
      ByteBuffer.allocate(3 + LARGEST_BLOCK + 4).order(ByteOrder.LITTLE_ENDIAN).limit(0);
  private boolean isInFrame;
  private boolean hasEnded;
  private @Nullable IOException fault;
  private int window;
  private int checksumBytes;

  private ZstdFrames(InputStream in) {
    this.in = in;
  }

  /** The decoder reads far ahead, so a fault ends its input, and is thrown once that is used up. */
  static InputStream decode(InputStream packed) {
    ZstdFrames frames = new ZstdFrames(packed);
    return new ZstdInputStream(frames) {
      @Override
      public int read(byte[] into, int at, int length) throws IOException {
        try {
          int count = super.read(into, at, length);
          if (count >= 0 || frames.fault == null) {
            return count;
          }
          throw frames.fault;
        } catch (IOException e) {
          throw frames.fault == null ? e : frames.fault;
        }
      }
    };
  }

  static boolean startsWith(int magic) {
    return magic == MAGIC || isSkippable(magic);
  }

  @Override
  public int read(byte[] into, int at, int length) throws IOException {
    while (!ready.hasRemaining()) {
      if (hasEnded) {
        return -1;
      }
      ready.clear();
      try {
        if (isInFrame) {
          takeBlock();
        } else {
          hasEnded = !takeFrameHeader();
        }
      } catch (EOFException | FormatException e) {
        fault = e;
        hasEnded = true;
        ready.clear();
        // The decoder holds back a window of output until the frame ends. As many zeros push it
        // out.
        for (int left = isInFrame ? window : 0; left > 0; left -= LARGEST_BLOCK) {
          ready.putInt(LARGEST_BLOCK << 3 | REPEATED_BYTE << 1);
        }
      }
      ready.flip();
    }
    int count = Math.min(length, ready.remaining());
    ready.get(into, at, count);
    return count;
  }

  private static boolean isSkippable(int magic) {
    return (magic & 0xf0ffffff) == 0x502a4d18;
  }

  private boolean takeFrameHeader() throws IOException {
    int first = in.read();
    if (first < 0) {
      return false;
    }
    int magic = first << 24 | Integer.reverseBytes((int) field(3)) >>> 8;
    if (isSkippable(magic)) {
      ByteStreams.skipFully(in, field(4));
      return true;
    }
    if (magic != MAGIC) {
      throw new FormatException("damaged zstd data: a frame lacks its magic number");
    }
    int descriptor = (int) field(1);
    boolean isOneSegment = (descriptor & 0x20) != 0;
    long code = isOneSegment ? 0 : field(1);
    if (field((1 << (descriptor & 3)) / 2) != 0) {
      throw new FormatException("its zstd data need a dictionary; pipe it through `zstd -dc -D`");
    }
    int sizeFlag = descriptor >> 6;
    long content = field(sizeFlag == 0 && !isOneSegment ? 0 : 1 << sizeFlag);
    long needed = isOneSegment ? content : (8 + (code & 7)) << (7 + (code >> 3));
    if (Long.compareUnsigned(needed, LIMIT_MIB << 20) > 0) {
      throw new FormatException(
          "its zstd window needs "
              + (((needed - 1) >>> 20) + 1)
              + " MiB, and the limit is "
              + LIMIT_MIB
              + " MiB; pipe it through `zstd -dc --long=31`");
    }
    // The header is written anew with nothing but a window, so that its size is known at a cut.
    window = 2 * Integer.highestOneBit((int) Math.max(LARGEST_BLOCK, needed) - 1);
    checksumBytes = descriptor & HAS_CHECKSUM;
    ready.putInt(Integer.reverseBytes(MAGIC)).put((byte) checksumBytes);
    ready.put((byte) ((Integer.numberOfTrailingZeros(window) - 10) << 3));
    isInFrame = true;
    return true;
  }

  private void takeBlock() throws IOException {
    int word = (int) field(3);
    if (word >> 3 > LARGEST_BLOCK) {
      throw new FormatException("damaged zstd data: a block is too long");
    }
    boolean isLast = (word & 1) != 0;
    int length = ((word >> 1 & 3) == REPEATED_BYTE ? 1 : word >> 3) + (isLast ? checksumBytes : 0);
    ByteStreams.readFully(in, ready.putInt(word).array(), 3, length);
    ready.position(3 + length);
    isInFrame = !isLast;
  }

  private long field(int bytes) throws IOException {
    byte[] littleEndian = new byte[Long.BYTES];
    ByteStreams.readFully(in, littleEndian, 0, bytes);
    return ByteBuffer.wrap(littleEndian).order(ByteOrder.LITTLE_ENDIAN).getLong();
  }
}
