package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Digest;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The digests of one type on their way out. When it is full, their numbers show a gap. */
public final class DigestBuffer {
  public static final int CAPACITY = 16_384;

  private final String name;
  private final int[] memberWords;
  private final int digestWords;
  private long[] words = {};
  private int end;
  private boolean enabled;

  /** A member of one word has 63 bits, and a longer one 64 in each word. One of no words is 0. */
  DigestBuffer(String name, int... memberWords) {
    this.name = name;
    this.memberWords = memberWords;
    digestWords = Arrays.stream(memberWords).sum();
  }

  public String name() {
    return name;
  }

  /** Digests are discarded while this is off. */
  public void setEnabled(boolean enabled) {
    this.enabled = enabled;
    if (enabled && words.length == 0) {
      words = new long[CAPACITY * digestWords];
    }
  }

  /** Whether the words of one more digest may be put. */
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
