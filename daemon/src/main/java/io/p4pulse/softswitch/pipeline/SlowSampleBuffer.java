package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Digest;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Digests of slow samples on their way out. When it is full, their numbers show a gap. */
public final class SlowSampleBuffer {
  public static final String DIGEST = "slow_sample_t";
  public static final int CAPACITY = 16_384;

  private static final int WORDS = 8;

  private final long[] words = new long[CAPACITY * WORDS];
  private int end;
  private boolean enabled;

  /** Samples are discarded while this is off. */
  public void setEnabled(boolean enabled) {
    this.enabled = enabled;
  }

  /** Takes the packet that acknowledged the slow segment. */
  void add(long number, Packet ack, long rtt) {
    if (enabled && end < words.length) {
      words[end++] = number;
      words[end++] = ack.destinationHigh;
      words[end++] = ack.destinationLow;
      words[end++] = ack.sourceHigh;
      words[end++] = ack.sourceLow;
      words[end++] = ack.destinationPort;
      words[end++] = ack.sourcePort;
      words[end++] = rtt;
    }
  }

  public List<Digest> drain() {
    List<Digest> digests = new ArrayList<>();
    for (int at = 0; at < end; at += WORDS) {
      digests.add(
          new Digest(
              DIGEST,
              List.of(
                  BigInteger.valueOf(words[at]),
                  address(at + 1),
                  address(at + 3),
                  BigInteger.valueOf(words[at + 5]),
                  BigInteger.valueOf(words[at + 6]),
                  BigInteger.valueOf(words[at + 7]))));
    }
    end = 0;
    return digests;
  }

  private BigInteger address(int at) {
    return new BigInteger(
        1, ByteBuffer.allocate(16).putLong(words[at]).putLong(words[at + 1]).array());
  }
}
