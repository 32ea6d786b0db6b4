package io.p4pulse.testing;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.zip.GZIPOutputStream;

/** Writes pcap and pcapng. */
public final class CaptureFiles {
  private static final long EPOCH_SECONDS = 1_700_000_000;
  private static final long GIGA = 1_000_000_000;

  private CaptureFiles() {}

  public static byte[] pcap(List<Wire> frames) {
    return pcap(frames, 1, ByteOrder.LITTLE_ENDIAN, false);
  }

  public static byte[] pcap(List<Wire> frames, int link, ByteOrder order, boolean nanoseconds) {
    int size = 24 + frames.stream().mapToInt(frame -> 16 + frame.bytes().length).sum();
    ByteBuffer out = ByteBuffer.allocate(size).order(order);
    out.putInt(nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4).putShort((short) 2).putShort((short) 4);
    out.putLong(0).putInt(65_535).putInt(link);
    for (Wire frame : frames) {
      out.putInt((int) (EPOCH_SECONDS + frame.nanos() / GIGA));
      out.putInt((int) (frame.nanos() % GIGA / (nanoseconds ? 1 : 1000)));
      out.putInt(frame.bytes().length).putInt(frame.length()).put(frame.bytes());
    }
    return out.array();
  }

  /** A pcapng interface. The resolution is a power of ten, or of two when its top bit is set. */
  public record Interface(int link, int resolution, UnaryOperator<Wire> framing) {
    public static Interface of(LinkForm link, int resolution) {
      return new Interface(link.number(), resolution, link::carry);
    }

    long ticks(long nanos) {
      BigInteger perSecond = BigInteger.valueOf(resolution < 128 ? 10 : 2).pow(resolution & 127);
      return BigInteger.valueOf(nanos)
          .multiply(perSecond)
          .divide(BigInteger.valueOf(GIGA))
          .longValueExact();
    }
  }

  /** One section. The interfaces take the frames in turn. */
  public static byte[] pcapng(List<Wire> frames, ByteOrder order, Interface... interfaces) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    block(
        out,
        order,
        0x0a0d0d0a,
        16,
        body -> body.putInt(0x1a2b3c4d).putShort((short) 1).putShort((short) 0).putLong(-1));
    for (Interface each : interfaces) {
      block(
          out,
          order,
          1,
          20,
          body -> {
            body.putShort((short) each.link()).putShort((short) 0).putInt(0);
            body.putShort((short) 9).putShort((short) 1).put((byte) each.resolution());
          });
    }
    block(out, order, 0x40000bad, 8, body -> {});
    for (int i = 0; i < frames.size(); i++) {
      int id = i % interfaces.length;
      Wire frame = interfaces[id].framing().apply(frames.get(i));
      long ticks = interfaces[id].ticks(frame.nanos());
      block(
          out,
          order,
          6,
          20 + frame.bytes().length,
          body -> {
            body.putInt(id).putInt((int) (ticks >> 32)).putInt((int) ticks);
            body.putInt(frame.bytes().length).putInt(frame.length()).put(frame.bytes());
          });
    }
    return out.toByteArray();
  }

  public static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (OutputStream zipped = new GZIPOutputStream(out)) {
      zipped.write(plain);
    }
    return out.toByteArray();
  }

  private static void block(
      ByteArrayOutputStream out, ByteOrder order, int type, int size, Consumer<ByteBuffer> body) {
    int length = 12 + (size + 3) / 4 * 4;
    ByteBuffer block = ByteBuffer.allocate(length).order(order).putInt(type).putInt(length);
    body.accept(block);
    out.writeBytes(block.putInt(length - 4, length).array());
  }
}
