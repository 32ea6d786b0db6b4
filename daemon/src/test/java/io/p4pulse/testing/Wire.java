package io.p4pulse.testing;

import io.p4pulse.traffic.FrameWriter;
import io.p4pulse.traffic.GeneratedPacket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;

/** A frame as a capture holds it. */
public record Wire(long nanos, byte[] bytes, int length) {
  public Wire(long nanos, byte[] bytes) {
    this(nanos, bytes, bytes.length);
  }

  public static Wire of(GeneratedPacket packet) {
    return new Wire(packet.time(), FrameWriter.ethernet(packet));
  }

  public Wire with(byte[] other) {
    return new Wire(nanos, other, length + other.length - bytes.length);
  }

  public Wire snapped(int limit) {
    return new Wire(nanos, Arrays.copyOf(bytes, Math.min(limit, bytes.length)), length);
  }

  /** Replaces {@code removed} bytes at an offset with other bytes. */
  public Wire spliced(int at, int removed, byte[] inserted) {
    return with(
        ByteBuffer.allocate(bytes.length - removed + inserted.length)
            .put(bytes, 0, at)
            .put(inserted)
            .put(bytes, at + removed, bytes.length - at - removed)
            .array());
  }

  public Wire spliced(int at, int removed, String hex) {
    return spliced(at, removed, HexFormat.of().parseHex(hex));
  }

  public int u8(int at) {
    return bytes[at] & 0xff;
  }

  public int u16(int at) {
    return u8(at) << 8 | u8(at + 1);
  }

  public Wire withU8(int at, int value) {
    return spliced(at, 1, new byte[] {(byte) value});
  }

  public Wire withU16(int at, int value) {
    return withU8(at, value >> 8).withU8(at + 1, value);
  }
}
