package io.p4pulse.capture;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A view of the bytes of one captured packet. The producer reuses both the frame and its byte array
 * for the next packet, so a caller must copy whatever it wants to keep.
 */
public final class Frame {
  /**
   * The time of a packet that has no timestamp, or whose timestamp does not fit in 63 bits of
   * nanoseconds.
   */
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

  /** Points this frame at a packet. The link is null if the link type is unknown. */
  public void set(
      @Nullable LinkType link, long time, byte[] bytes, int start, int captured, long wireLength) {
    // These references seldom change, and each store of a reference runs the garbage collector's
    // write barrier.
    if (this.link != link || this.bytes != bytes) {
      this.link = link;
      this.bytes = bytes;
    }
    this.time = time;
    this.start = start;
    this.capturedLength = captured;
    this.wireLength = Math.max(wireLength, captured);
  }

  /** Points this frame at the same packet as another frame, without copying the bytes. */
  void set(Frame other) {
    set(other.link, other.time, other.bytes, other.start, other.capturedLength, other.wireLength);
  }

  /**
   * Copies the packet of another frame. This frame's array is reused if it is large enough and not
   * much too large.
   */
  void copy(Frame other) {
    int length = other.capturedLength;
    byte[] own = bytes.length >= length && bytes.length <= length + 2048 ? bytes : new byte[length];
    System.arraycopy(other.bytes, other.start, own, 0, length);
    set(other.link, other.time, own, 0, length, other.wireLength);
  }

  void setTime(long nanos) {
    time = nanos;
  }

  /** Returns a view of the bytes from an offset onwards, as a frame of another link type. */
  Frame from(int offset, LinkType innerLink) {
    Frame inner = new Frame();
    inner.set(innerLink, time, bytes, start + offset, capturedLength - offset, wireLength - offset);
    return inner;
  }

  /** Returns the size of the backing array in bytes. */
  int footprint() {
    return bytes.length;
  }

  public @Nullable LinkType link() {
    return link;
  }

  /** Returns the timestamp in nanoseconds, or {@link #NO_TIME}. */
  public long time() {
    return time;
  }

  public int capturedLength() {
    return capturedLength;
  }

  public long wireLength() {
    return wireLength;
  }

  /** Returns the unsigned byte at an offset from the start of the packet. */
  public int u8(int offset) {
    return bytes[start + offset] & 0xff;
  }

  /** Returns the unsigned 16-bit value at an offset, read in network byte order. */
  public int u16(int offset) {
    return (short) SHORTS.get(bytes, start + offset) & 0xffff;
  }

  public int i32(int offset) {
    return (int) INTS.get(bytes, start + offset);
  }

  public long i64(int offset) {
    return (long) LONGS.get(bytes, start + offset);
  }

  /** Writes a 16-bit value in network byte order. This modifies the producer's array. */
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
