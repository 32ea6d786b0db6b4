package io.p4pulse.target;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;

/** Digests of one type, packed into one array. A full queue then takes a quarter of the memory. */
public final class DigestBatch {
  private ByteBuffer bytes;
  private int size;
  private int membersAt;

  /** It grows past this guess if need be. */
  public DigestBatch(int expectedBytes) {
    bytes = ByteBuffer.allocate(expectedBytes);
  }

  public void startDigest() {
    makeRoom(Integer.BYTES);
    membersAt = bytes.position();
    bytes.putInt(0);
    size++;
  }

  /** Takes an unsigned number, most significant byte first. */
  public void addMember(byte[] source, int start, int length) {
    makeRoom(Integer.BYTES + length);
    bytes.putInt(membersAt, bytes.getInt(membersAt) + 1).putInt(length).put(source, start, length);
  }

  public int size() {
    return size;
  }

  /** Unpacks the first so many, one at a time. */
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

  private void makeRoom(int length) {
    if (bytes.remaining() < length) {
      bytes = ByteBuffer.allocate(2 * bytes.capacity() + length).put(bytes.flip());
    }
  }
}
