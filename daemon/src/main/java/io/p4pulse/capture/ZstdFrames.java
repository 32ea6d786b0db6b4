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
 * Filters a zstd stream block by block on its way to the decoder. It removes skippable frames,
 * which the decoder does not support. It also rejects a frame whose window is too large, before any
 * memory is allocated for that window.
 */
@SuppressWarnings("ByteBufferBackingArray") // The buffer comes from allocate().
final class ZstdFrames extends BulkStream {
  private static final int MAGIC = 0x28b52ffd;
  private static final int MAX_WINDOW_MIB = 8;
  private static final int MAX_BLOCK_BYTES = 1 << 17;
  private static final int RLE_BLOCK = 1;
  private static final int HAS_CHECKSUM = 4;

  private final InputStream in;
  private final ByteBuffer ready =
      ByteBuffer.allocate(3 + MAX_BLOCK_BYTES + 4).order(ByteOrder.LITTLE_ENDIAN).limit(0);
  private boolean isInFrame;
  private boolean hasEnded;
  private @Nullable IOException pendingError;
  private int window;
  private int checksumBytes;

  private ZstdFrames(InputStream in) {
    this.in = in;
  }

  /**
   * Returns the decompressed stream. The decoder reads far ahead, so an error is not thrown at
   * once. The error ends the decoder's input, and is thrown after the data before it have been
   * delivered.
   */
  static InputStream decode(InputStream compressed) {
    ZstdFrames frames = new ZstdFrames(compressed);
    return new ZstdInputStream(frames) {
      @Override
      public int read(byte[] into, int at, int length) throws IOException {
        try {
          int count = super.read(into, at, length);
          if (count >= 0 || frames.pendingError == null) {
            return count;
          }
          throw frames.pendingError;
        } catch (IOException e) {
          throw frames.pendingError == null ? e : frames.pendingError;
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
          readBlock();
        } else {
          hasEnded = !readFrameHeader();
        }
      } catch (EOFException | FormatException e) {
        pendingError = e;
        hasEnded = true;
        ready.clear();
        // The decoder holds back one window of output until the frame ends. Appending a window of
        // zeros makes it release that output.
        for (int left = isInFrame ? window : 0; left > 0; left -= MAX_BLOCK_BYTES) {
          ready.putInt(MAX_BLOCK_BYTES << 3 | RLE_BLOCK << 1);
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

  private boolean readFrameHeader() throws IOException {
    int first = in.read();
    if (first < 0) {
      return false;
    }
    int magic = first << 24 | Integer.reverseBytes((int) readLittleEndian(3)) >>> 8;
    if (isSkippable(magic)) {
      ByteStreams.skipFully(in, readLittleEndian(4));
      return true;
    }
    if (magic != MAGIC) {
      throw new FormatException("damaged zstd data: a frame has no magic number");
    }
    int descriptor = (int) readLittleEndian(1);
    boolean isSingleSegment = (descriptor & 0x20) != 0;
    long windowDescriptor = isSingleSegment ? 0 : readLittleEndian(1);
    if (readLittleEndian((1 << (descriptor & 3)) / 2) != 0) {
      throw new FormatException("its zstd data need a dictionary; pipe it through `zstd -dc -D`");
    }
    int sizeFlag = descriptor >> 6;
    long contentSize = readLittleEndian(sizeFlag == 0 && !isSingleSegment ? 0 : 1 << sizeFlag);
    long needed =
        isSingleSegment
            ? contentSize
            : (8 + (windowDescriptor & 7)) << (7 + (windowDescriptor >> 3));
    if (Long.compareUnsigned(needed, MAX_WINDOW_MIB << 20) > 0) {
      throw new FormatException(
          "its zstd window needs "
              + (((needed - 1) >>> 20) + 1)
              + " MiB, and the limit is "
              + MAX_WINDOW_MIB
              + " MiB; pipe it through `zstd -dc --long=31`");
    }
    // The frame header is rewritten to declare only a window size and the checksum flag, so that
    // the decoder's window size is known if the stream turns out to be truncated.
    window = 2 * Integer.highestOneBit((int) Math.max(MAX_BLOCK_BYTES, needed) - 1);
    checksumBytes = descriptor & HAS_CHECKSUM;
    ready.putInt(Integer.reverseBytes(MAGIC)).put((byte) checksumBytes);
    ready.put((byte) ((Integer.numberOfTrailingZeros(window) - 10) << 3));
    isInFrame = true;
    return true;
  }

  private void readBlock() throws IOException {
    int word = (int) readLittleEndian(3);
    if (word >> 3 > MAX_BLOCK_BYTES) {
      throw new FormatException("damaged zstd data: a block is too long");
    }
    boolean isLast = (word & 1) != 0;
    int length = ((word >> 1 & 3) == RLE_BLOCK ? 1 : word >> 3) + (isLast ? checksumBytes : 0);
    ByteStreams.readFully(in, ready.putInt(word).array(), 3, length);
    ready.position(3 + length);
    isInFrame = !isLast;
  }

  private long readLittleEndian(int bytes) throws IOException {
    byte[] littleEndian = new byte[Long.BYTES];
    ByteStreams.readFully(in, littleEndian, 0, bytes);
    return ByteBuffer.wrap(littleEndian).order(ByteOrder.LITTLE_ENDIAN).getLong();
  }
}
