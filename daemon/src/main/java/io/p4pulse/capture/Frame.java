package io.p4pulse.capture;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A view of one packet. Its producer reuses it, and its bytes, for the next packet. */
public final class Frame {
  /** The time of a packet that has none, or one that 63 bits of nanoseconds cannot hold. */
  public static final long NO_TIME = -1;

  private static final VarHandle SHORTS = view(short[].class);
  private static final VarHandle INTS = view(int[].class);
  private static final VarHandle LONGS = view(long[].class);

  private byte[] bytes = new byte[0];
  private int start;
  private int capturedLength;
  private long wireLength;
  private long time;
  private @Nullable LinkType link;

  /** Points at a packet. Its link is null when the link type is unknown. */
  public void set(
      @Nullable LinkType link, long time, byte[] bytes, int start, int captured, long wireLength) {
    // They seldom change, and the store of a reference costs the collector's mark.
    if (this.link != link || this.bytes != bytes) {
      this.link = link;
      this.bytes = bytes;
    }
    this.time = time;
    this.start = start;
    this.capturedLength = captured;
    this.wireLength = Math.max(wireLength, captured);
  }

  /** Points at the same packet as another. */
  void set(Frame other) {
    set(other.link, other.time, other.bytes, other.start, other.capturedLength, other.wireLength);
  }

  /** Copies another's packet, into its own array if that is of about the right size. */
  void copy(Frame other) {
    int length = other.capturedLength;
    byte[] own = bytes.length >= length && bytes.length <= length + 2048 ? bytes : new byte[length];
    System.arraycopy(other.bytes, other.start, own, 0, length);
    set(other.link, other.time, own, 0, length, other.wireLength);
  }

  void setTime(long nanos) {
    time = nanos;
  }

  /** A view of its bytes from an offset on, as a frame of another link type. */
  Frame from(int offset, LinkType innerLink) {
    Frame inner = new Frame();
    inner.set(innerLink, time, bytes, start + offset, capturedLength - offset, wireLength - offset);
    return inner;
  }

  /** The size of the array that it points into. */
  int footprint() {
    return bytes.length;
  }

  public @Nullable LinkType link() {
    return link;
  }

  /** Nanoseconds, or {@link #NO_TIME}. */
  public long time() {
    return time;
  }

  public int capturedLength() {
    return capturedLength;
  }

  public long wireLength() {
    return wireLength;
  }

  /** The byte at an offset from the start of the packet. */
  public int u8(int offset) {
    return bytes[start + offset] & 0xff;
  }

  /** Two bytes in network order. */
  public int u16(int offset) {
    return (short) SHORTS.get(bytes, start + offset) & 0xffff;
  }

  public int i32(int offset) {
    return (int) INTS.get(bytes, start + offset);
  }

  public long i64(int offset) {
    return (long) LONGS.get(bytes, start + offset);
  }

  /** Changes two bytes, in the producer's own array. */
  public void setU16(int offset, int value) {
    SHORTS.set(bytes, start + offset, (short) value);
  }

  public byte[] copyOfBytes() {
    return Arrays.copyOfRange(bytes, start, start + capturedLength);
  }

  private static VarHandle view(Class<?> arrayType) {
    return MethodHandles.byteArrayViewVarHandle(arrayType, ByteOrder.BIG_ENDIAN);
  }
}
