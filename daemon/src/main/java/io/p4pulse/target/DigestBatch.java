package io.p4pulse.target;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;

/**
 * Digests of one type, packed into one byte array. Packed like this, a full {@link DigestQueue}
 * needs a quarter of the memory that {@link Digest} objects would need.
 */
public final class DigestBatch {
  private ByteBuffer bytes;
  private int size;
  private int memberCountOffset;

  /** The expected size is only the initial capacity. The batch grows when necessary. */
  public DigestBatch(int expectedBytes) {
    bytes = ByteBuffer.allocate(expectedBytes);
  }

  public void startDigest() {
    ensureCapacity(Integer.BYTES);
    memberCountOffset = bytes.position();
    bytes.putInt(0);
    size++;
  }

  /** Adds a member to the current digest. The member is an unsigned big-endian number. */
  public void addMember(byte[] source, int start, int length) {
    ensureCapacity(Integer.BYTES + length);
    bytes
        .putInt(memberCountOffset, bytes.getInt(memberCountOffset) + 1)
        .putInt(length)
        .put(source, start, length);
  }

  public int size() {
    return size;
  }

  /** Unpacks the first {@code count} digests, one at a time. */
  @SuppressWarnings("ByteBufferBackingArray") // It comes from allocate().
  void unpack(String name, int count, Consumer<Digest> consumer) {
    int at = 0;
    for (int digest = 0; digest < count; digest++) {
      BigInteger[] members = new BigInteger[bytes.getInt(at)];
      at += Integer.BYTES;
      for (int member = 0; member < members.length; member++) {
        int length = bytes.getInt(at);
        members[member] = new BigInteger(1, bytes.array(), at + Integer.BYTES, length);
        at += Integer.BYTES + length;
      }
      consumer.accept(new Digest(name, List.of(members)));
    }
  }

  private void ensureCapacity(int length) {
    if (bytes.remaining() < length) {
      bytes = ByteBuffer.allocate(2 * bytes.capacity() + length).put(bytes.flip());
    }
  }
}
