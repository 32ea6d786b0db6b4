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

  /** Each member takes one word of 63 bits, or two words for an address. */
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

  public List<Digest> drain() {
    List<Digest> digests = new ArrayList<>();
    for (int at = 0; at < end; ) {
      List<BigInteger> members = new ArrayList<>();
      for (int width : memberWords) {
        members.add(width == 1 ? BigInteger.valueOf(words[at]) : address(at));
        at += width;
      }
      digests.add(new Digest(name, members));
    }
    end = 0;
    return digests;
  }

  private BigInteger address(int at) {
    return new BigInteger(
        1, ByteBuffer.allocate(16).putLong(words[at]).putLong(words[at + 1]).array());
  }
}
