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

/**
 * Decompresses a gzip, zstd, bzip2, xz or lz4 stream in bounded memory. Errors are reported in the
 * same way as for an uncompressed capture: an {@link EOFException} if the stream is truncated, and
 * a {@link FormatException} if it is damaged.
 */
final class Decompression extends BulkStream {
  private static final int MAGIC_BYTES = 4;
  private static final int BUFFER = 1 << 16;
  // Enough for xz -9.
  private static final int XZ_LIMIT_MIB = 96;

  private interface Decoder {
    InputStream open(InputStream compressed) throws IOException;
  }

  private final String format;
  private final Decoder decoder;
  private final CompressedInput compressed;
  private @Nullable InputStream decompressed;

  private Decompression(String format, InputStream in, Decoder decoder) {
    this.format = format;
    this.decoder = decoder;
    compressed = new CompressedInput(in);
  }

  /**
   * Recognises the compression format from the first bytes, and returns the decompressed stream.
   * The data of an uncompressed stream are passed on unchanged.
   */
  static InputStream of(InputStream in) throws IOException {
    PushbackInputStream peekable =
        new PushbackInputStream(in, MAGIC_BYTES) {
          // Returns the pushed-back bytes without reading more. Otherwise the first packets of a
          // live stream would be delayed until more packets arrive.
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
      return new Decompression(
          "gzip", peekable, compressed -> new GZIPInputStream(compressed, BUFFER));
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
      if (decompressed == null) {
        decompressed = decoder.open(compressed);
      }
      // When a decoder fails, the output of that call is lost. Small reads keep the loss small.
      return decompressed.read(into, at, Math.min(length, BUFFER / 4));
    } catch (EOFException | FormatException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw translateError(e);
    }
  }

  private IOException translateError(Exception error) {
    if (compressed.failure != null) {
      return compressed.failure;
    }
    if (error instanceof MemoryLimitException limit) {
      return new FormatException(
          "its xz window needs "
              + limit.getMemoryNeeded() / 1024
              + " MiB, and the limit is "
              + XZ_LIMIT_MIB
              + " MiB; pipe it through `xz -dc`");
    }
    // Not every library distinguishes a truncated stream from a damaged one.
    return compressed.hasEnded && !format.equals("zstd")
        ? new EOFException()
        : new FormatException(
            "damaged "
                + format
                + " data: "
                + Objects.toString(error.getMessage(), "it cannot be decoded"));
  }

  /** A separate class, so that reading an uncompressed capture loads none of the libraries. */
  private static final class Libraries {
    private Libraries() {}

    static InputStream zstd(InputStream compressed) {
      return ZstdFrames.decode(compressed);
    }

    static InputStream xz(InputStream compressed) throws IOException {
      return new XZInputStream(compressed, XZ_LIMIT_MIB * 1024);
    }

    static InputStream bzip2(InputStream compressed) throws IOException {
      return new BZip2CompressorInputStream(compressed, true);
    }

    static InputStream lz4(InputStream compressed) throws IOException {
      return new FramedLZ4CompressorInputStream(compressed, true);
    }
  }

  /** Buffers the compressed bytes, and records whether the decoder has reached their end. */
  private static final class CompressedInput extends InputStream {
    private final InputStream in;
    private final byte[] buffer = new byte[BUFFER];
    private int position;
    private int end;
    private boolean hasEnded;
    private @Nullable IOException failure;

    CompressedInput(InputStream in) {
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

    // GZIPInputStream looks for another gzip member only if bytes are available. On a pipe that
    // would depend on timing, so this stream always claims to have a byte.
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
