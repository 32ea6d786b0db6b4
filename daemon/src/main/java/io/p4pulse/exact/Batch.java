package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.packet.Headers;
import java.util.Arrays;

/** Consecutive packets of the input, divided among the shards. The object is reused. */
final class Batch {
  private static final int PACKETS_PER_SHARE = 2048;
  private static final int MAX_DNS_BYTES = 1 << 20;

  /** The packets of one shard. */
  static final class Share {
    Packet[] packets = {};
    int size;

    // The packets are allocated all at once, so that they lie in memory in the order in which they
    // are read.
    private Packet next() {
      if (packets.length == 0) {
        packets = new Packet[PACKETS_PER_SHARE];
        Arrays.setAll(packets, i -> new Packet());
      }
      return packets[size++];
    }
  }

  final Share[] shares = new Share[Shard.COUNT];

  /** The second that the input had reached when the batch was submitted. */
  long lastSecond;

  private boolean isFull;
  private int dnsBytes;

  Batch() {
    Arrays.setAll(shares, shard -> new Share());
  }

  /**
   * Adds the packet that the parser has found in a frame. The caller then sets the packet's time.
   */
  Packet add(Headers headers, Frame frame) {
    Packet packet = nextFor(headers);
    packet.set(headers, frame);
    dnsBytes += packet.hasDnsData ? packet.dnsData.length + 1 : 0;
    isFull |= dnsBytes > MAX_DNS_BYTES;
    return packet;
  }

  /** Adds an ICMP error to the share that has the packet which it quotes. */
  Packet addQuoted(Headers quoted, IcmpError error) {
    Packet packet = nextFor(quoted);
    packet.setQuoted(quoted, error);
    return packet;
  }

  boolean isFull() {
    return isFull;
  }

  void clear() {
    for (Share share : shares) {
      for (int i = 0; i < share.size && dnsBytes > 0; i++) {
        share.packets[i].dnsData = Packet.NO_DATA;
      }
      share.size = 0;
    }
    dnsBytes = 0;
    isFull = false;
  }

  private Packet nextFor(Headers headers) {
    long flowHash = PacketHashes.ofFlow(headers);
    // The tables use the low bits of the hash.
    Share share = shares[(int) (flowHash >>> 40) & (Shard.COUNT - 1)];
    Packet packet = share.next();
    packet.flowHash = flowHash;
    isFull = share.size == PACKETS_PER_SHARE;
    return packet;
  }
}
