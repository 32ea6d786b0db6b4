package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Digest;
import java.util.List;

/**
 * Buffers the digests of slow RTT samples until they are sent to the agent. When the buffer is
 * full, new digests are dropped, and the agent sees a gap in their sequence numbers.
 */
public final class SlowSampleBuffer {
  public static final String DIGEST = "slow_sample_t";
  public static final int CAPACITY = DigestBuffer.CAPACITY;

  private final DigestBuffer buffer = new DigestBuffer(DIGEST, 1, 2, 2, 1, 1, 1);

  /** Enables or disables the buffer. Samples are discarded while it is disabled. */
  public void setEnabled(boolean enabled) {
    buffer.setEnabled(enabled);
  }

  /** Adds a sample. {@code ack} is the packet that acknowledged the slow segment. */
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
