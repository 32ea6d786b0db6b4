package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Digest;
import java.util.List;

/** Digests of slow samples on their way out. When it is full, their numbers show a gap. */
public final class SlowSampleBuffer {
  public static final String DIGEST = "slow_sample_t";
  public static final int CAPACITY = DigestBuffer.CAPACITY;

  private final DigestBuffer buffer = new DigestBuffer(DIGEST, 1, 2, 2, 1, 1, 1);

  /** Samples are discarded while this is off. */
  public void setEnabled(boolean enabled) {
    buffer.setEnabled(enabled);
  }

  /** Takes the packet that acknowledged the slow segment. */
  void add(long number, Packet ack, long rtt) {
    if (buffer.hasRoom()) {
      buffer.put(number);
      buffer.put(ack.destinationHigh).put(ack.destinationLow);
      buffer.put(ack.sourceHigh).put(ack.sourceLow);
      buffer.put(ack.destinationPort).put(ack.sourcePort).put(rtt);
    }
  }

  public List<Digest> drain() {
    return buffer.drain();
  }

  DigestBuffer buffer() {
    return buffer;
  }
}
