package io.p4pulse.capture;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.MemoryLimitException;
import org.tukaani.xz.XZInputStream;

/** Unpacks a stream in bounded memory. Its faults are those of a capture: cut off, or damaged. */
final class Decompression extends BulkStream {
  private static final int MAGIC_BYTES = 4;
  private static final int BUFFER = 1 << 16;
  // Enough for xz -9.
  private static final int XZ_LIMIT_MIB = 96;

  private interface Decoder {
    InputStream open(InputStream packed) throws IOException;
  }

  private final String format;
  private final Decoder decoder;
  private final Source packed;
  private @Nullable InputStream unpacked;

  private Decompression(String format, InputStream in, Decoder decoder) {
    this.format = format;
    this.decoder = decoder;
    packed = new Source(in);
  }

  /** Recognises the compression by content. A plain stream stays as it is. */
  static InputStream of(InputStream in) throws IOException {
    PushbackInputStream peekable =
        new PushbackInputStream(in, MAGIC_BYTES) {
          // A short read, so that a live stream's packets do not wait for the next ones.
          @Override
          public int read(byte[] into, int at, int length) throws IOException {
            return super.read(
                into, at, pos < buf.length ? Math.min(length, buf.length - pos) : length);
          }
        };
    byte[] start = peekable.readNBytes(MAGIC_BYTES);
    peekable.unread(start);
    int magic = ByteBuffer.wrap(Arrays.copyOf(start, MAGIC_BYTES)).getInt();
    if (magic >>> 16 == 0x1f8b) {
      return new Decompression("gzip", peekable, packed -> new GZIPInputStream(packed, BUFFER));
    }
    if (ZstdFrames.startsWith(magic)) {
      return new Decompression("zstd", peekable, Libraries::zstd);
    }
    if (magic >>> 8 == 0x425a68) {
      return new Decompression("bzip2", peekable, Libraries::bzip2);
    }
    return switch (magic) {
      case 0xfd377a58 -> new Decompression("xz", peekable, Libraries::xz);
      case 0x04224d18 -> new Decompression("lz4", peekable, Libraries::lz4);
      default -> peekable;
    };
  }

  @Override
  public int read(byte[] into, int at, int length) throws IOException {
    try {
      if (unpacked == null) {
        unpacked = decoder.open(packed);
      }
      // A decoder that fails gives up what it had unpacked in the same call.
      return unpacked.read(into, at, Math.min(length, BUFFER / 4));
    } catch (EOFException | FormatException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw explain(e);
    }
  }

  private IOException explain(Exception fault) {
    if (packed.failure != null) {
      return packed.failure;
    }
    if (fault instanceof MemoryLimitException limit) {
      return new FormatException(
          "its xz window needs "
              + limit.getMemoryNeeded() / 1024
              + " MiB, and the limit is "
              + XZ_LIMIT_MIB
              + " MiB; pipe it through `xz -dc`");
    }
    // Not every library tells a stream that ends early from a damaged one.
    return packed.hasEnded && !format.equals("zstd")
        ? new EOFException()
        : new FormatException(
            "damaged "
                + format
                + " data: "
                + Objects.toString(fault.getMessage(), "it cannot be decoded"));
  }

  /** Apart, so that a plain capture loads none of them. */
  private static final class Libraries {
    private Libraries() {}

    static InputStream zstd(InputStream packed) {
      return ZstdFrames.decode(packed);
    }

    static InputStream xz(InputStream packed) throws IOException {
      return new XZInputStream(packed, XZ_LIMIT_MIB * 1024);
    }

    static InputStream bzip2(InputStream packed) throws IOException {
      return new BZip2CompressorInputStream(packed, true);
    }

    static InputStream lz4(InputStream packed) throws IOException {
      return new FramedLZ4CompressorInputStream(packed, true);
    }
  }

  /** The packed bytes, buffered. It knows whether a decoder has met their end. */
  private static final class Source extends InputStream {
    private final InputStream in;
    private final byte[] buffer = new byte[BUFFER];
    private int position;
    private int end;
    private boolean hasEnded;
    private @Nullable IOException failure;

    Source(InputStream in) {
      this.in = in;
    }

    @Override
    public int read() throws IOException {
      return fill() ? buffer[position++] & 0xff : -1;
    }

    @Override
    public int read(byte[] into, int at, int length) throws IOException {
      if (length == 0 || !fill()) {
        return length == 0 ? 0 : -1;
      }
      int count = Math.min(length, end - position);
      System.arraycopy(buffer, position, into, at, count);
      position += count;
      return count;
    }

    // GZIPInputStream looks for a further member only if bytes are available, which on a pipe is a
    // race.
    @Override
    public int available() {
      return 1;
    }

    private boolean fill() throws IOException {
      try {
        while (position == end && !hasEnded) {
          int count = in.read(buffer);
          position = 0;
          end = Math.max(0, count);
          hasEnded = count < 0;
        }
      } catch (IOException e) {
        failure = e;
        throw e;
      }
      return !hasEnded;
    }
  }
}
