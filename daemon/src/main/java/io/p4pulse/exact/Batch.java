package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.packet.Headers;

/** A thousand packets in a row, dealt to the shards by their ends. */
final class Batch {
  /** It is fixed, so that the results do not depend on the number of threads. */
  static final int SHARDS = 4;

  private static final int MOST = 1 << 10;
  private static final int MOST_PAYLOAD_BYTES = 1 << 19;
  private static final int DNS_PORT = 53;
  private static final int TCP_HEADER = 20;

  final Parcel[] parcels = new Parcel[SHARDS];

  /** The shard of each packet. */
  final byte[] order = new byte[MOST];

  int size;

  private int payloadBytes;

  Batch() {
    for (int shard = 0; shard < SHARDS; shard++) {
      parcels[shard] = new Parcel();
    }
  }

  static boolean mayHoldDns(Headers segment) {
    return (segment.sourcePort == DNS_PORT || segment.destinationPort == DNS_PORT)
        && segment.payloadLength != 0;
  }

  boolean isFull() {
    return size == MOST || payloadBytes > MOST_PAYLOAD_BYTES;
  }

  void addSegment(Frame frame, Headers packet, FlowKey key) {
    int headerLength = 4 * (frame.u8(packet.transportOffset + 12) >> 4);
    int timestamp = 0;
    int sack = 0;
    // A router may rewrite a SYN's options, so those do not count.
    if (headerLength >= TCP_HEADER + 12 && !packet.hasAny(Headers.SYN)) {
      timestamp = timestampOf(frame, packet.transportOffset + TCP_HEADER);
      int used = TCP_HEADER + (timestamp == 0 ? 0 : 12);
      sack = headerLength >= used + 12 ? sackOf(frame, packet.transportOffset + used) : 0;
    }
    long numbers = Words.pair(packet.sequence, packet.acknowledgement);
    Parcel parcel = deal(key);
    parcel.add(
        packet,
        key,
        numbers,
        Sightings.idOf(packet, key, numbers, timestamp * 257 + packet.flags + sack),
        Words.pair(packet.vlans * 31 + packet.vnis, timestamp));
    if (mayHoldDns(packet)) {
      keepPayload(frame, packet.transportOffset + headerLength, packet.payloadLength, parcel);
    }
  }

  void addDatagram(Headers packet, FlowKey key) {
    deal(key)
        .add(
            packet,
            key,
            packet.token,
            Sightings.idOf(packet, key, packet.token, 0),
            packet.otherToken);
  }

  void clear() {
    size = 0;
    payloadBytes = 0;
    for (Parcel parcel : parcels) {
      parcel.clear();
    }
  }

  // The tables go by the low bits.
  private Parcel deal(FlowKey key) {
    int shard = (int) (key.hash >>> 40) & (SHARDS - 1);
    order[size++] = (byte) shard;
    return parcels[shard];
  }

  private void keepPayload(Frame frame, int start, int length, Parcel parcel) {
    byte[] payload = new byte[Math.max(0, Math.min(length, frame.capturedLength() - start))];
    for (int i = 0; i < payload.length; i++) {
      payload[i] = (byte) frame.u8(start + i);
    }
    parcel.addPayload(payload);
    payloadBytes += payload.length;
  }

  // Where nearly every stack puts it.
  private static int timestampOf(Frame frame, int at) {
    return at + 8 <= frame.capturedLength() && frame.i32(at) == 0x0101080a ? frame.i32(at + 4) : 0;
  }

  // The end of the first block, by which repeated ACKs differ.
  private static int sackOf(Frame frame, int at) {
    return at + 12 <= frame.capturedLength() && frame.i32(at) >>> 8 == 0x010105
        ? 65_537 * frame.i32(at + 8)
        : 0;
  }
}
