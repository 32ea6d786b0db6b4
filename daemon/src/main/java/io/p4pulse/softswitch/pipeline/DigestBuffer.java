package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Digest;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Buffers the digests of one type until they are sent to the agent. When the buffer is full, new
 * digests are dropped, and the agent sees a gap in their sequence numbers.
 */
public final class DigestBuffer {
  public static final int CAPACITY = 16_384;

  private final String name;
  private final int[] memberWords;
  private final int digestWords;
  private long[] words = {};
  private int end;
  private boolean enabled;

  /**
   * Creates a buffer for digests whose members take the given numbers of words. A member of one
   * word has 63 bits, and a longer member has 64 bits in each word. A member of zero words always
   * has the value 0.
   */
  DigestBuffer(String name, int... memberWords) {
    this.name = name;
    this.memberWords = memberWords;
    digestWords = Arrays.stream(memberWords).sum();
  }

  public String name() {
    return name;
  }

  /** Enables or disables the buffer. Digests are discarded while it is disabled. */
  public void setEnabled(boolean enabled) {
    this.enabled = enabled;
    if (enabled && words.length == 0) {
      words = new long[CAPACITY * digestWords];
    }
  }

  /** Returns whether the buffer is enabled and has room for one more digest. */
  boolean hasRoom() {
    return enabled && end < words.length;
  }

  DigestBuffer put(long word) {
    words[end++] = word;
    return this;
  }

  DigestBuffer putUnsigned(int word) {
    return put(Integer.toUnsignedLong(word));
  }

  public List<Digest> drain() {
    List<Digest> digests = new ArrayList<>();
    for (int at = 0; at < end; ) {
      List<BigInteger> members = new ArrayList<>();
      for (int width : memberWords) {
        members.add(width == 1 ? BigInteger.valueOf(words[at]) : number(at, width));
        at += width;
      }
      digests.add(new Digest(name, members));
    }
    end = 0;
    return digests;
  }

  private BigInteger number(int at, int length) {
    ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES * length);
    bytes.asLongBuffer().put(words, at, length);
    return new BigInteger(1, bytes.array());
  }
}
