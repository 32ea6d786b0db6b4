package io.p4pulse.exact;

import io.p4pulse.packet.Headers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The packets of one batch that belong to one shard, and what that shard found in them. */
final class Parcel {
  // The words of a packet. Its ends are in the order of its key.
  static final int ENDS = 0;
  static final int TIME = 4;
  static final int HASH = 5;

  /** Its sequence and acknowledgement numbers, or its token. */
  static final int NUMBERS = 6;

  static final int PORTS_AND_LENGTH = 7;

  /**
   * From the top: its checksum as sightings take it, its IP id, its flags, whether it holds DNS,
   * its kind and its sender.
   */
  static final int MARKS = 8;

  static final int SIGHTING = 9;

  /** Its realm and TCP timestamp, or its other token. */
  static final int MORE = 10;

  static final int LENGTH = 11;

  private static final Headers.Kind[] KINDS = Headers.Kind.values();
  private static final int FEWEST = 64;
  private static final int KIND = 7 << 1;
  private static final int HOLDS_DNS = 1 << 4;

  @SuppressWarnings("EnumOrdinal") // It never leaves the process.
  private static final int PLAIN_SEGMENT = Headers.ACK << 8 | Headers.Kind.TCP.ordinal() << 1;

  /** A connection at its end. Its place in the table is free again. */
  record Ended(
      int place,
      ConnectionLog.End client,
      ConnectionLog.End server,
      long start,
      long packets,
      boolean isUnanswered) {}

  /** A sender's segments with data. */
  record Order(long high, long low, int packets, int outOfOrder) {}

  long[] packets = new long[FEWEST * LENGTH];
  int size;

  /** The data of each segment that may hold DNS. */
  final List<byte[]> payloads = new ArrayList<>();

  /** For each packet a word of {@link Symptoms}, and the figures that it announces. */
  long[] findings = {};

  final List<Ended> ended = new ArrayList<>();
  final List<Order> orders = new ArrayList<>();

  @SuppressWarnings("EnumOrdinal") // It never leaves the process.
  void add(Headers packet, FlowKey key, long numbers, long sighting, long more) {
    int at = size++ * LENGTH;
    if (at == packets.length) {
      packets = Arrays.copyOf(packets, 2 * at);
    }
    long[] words = packets;
    words[at + MORE] = more;
    words[at + ENDS] = key.firstHigh;
    words[at + ENDS + 1] = key.firstLow;
    words[at + ENDS + 2] = key.secondHigh;
    words[at + ENDS + 3] = key.secondLow;
    words[at + TIME] = packet.time;
    words[at + HASH] = key.hash;
    words[at + NUMBERS] = numbers;
    words[at + PORTS_AND_LENGTH] = Words.pair(key.ports, packet.payloadLength);
    words[at + MARKS] =
        Words.pair(
            Sightings.checksumOf(packet),
            packet.ipId << 16 | packet.flags << 8 | packet.kind.ordinal() << 1 | key.sender);
    words[at + SIGHTING] = sighting;
  }

  /** Fills in the key, and all of the headers that a shard uses. */
  void read(int at, Headers packet, FlowKey key) {
    long[] words = packets;
    packet.otherToken = words[at + MORE];
    key.firstHigh = words[at + ENDS];
    key.firstLow = words[at + ENDS + 1];
    key.secondHigh = words[at + ENDS + 2];
    key.secondLow = words[at + ENDS + 3];
    key.hash = words[at + HASH];
    key.ports = (int) (words[at + PORTS_AND_LENGTH] >>> 32);
    int marks = (int) words[at + MARKS];
    key.sender = marks & 1;
    int ports = Integer.rotateLeft(key.ports, 16 * key.sender);
    packet.sourcePort = ports >>> 16;
    packet.destinationPort = ports & 0xffff;
    packet.time = words[at + TIME];
    packet.token = words[at + NUMBERS];
    packet.sequence = (int) (packet.token >>> 32);
    packet.acknowledgement = (int) packet.token;
    packet.payloadLength = (int) words[at + PORTS_AND_LENGTH];
    packet.ipId = marks >>> 16;
    packet.flags = marks >> 8 & 0xff;
  }

  /** Keeps the data of the latest segment, which may hold DNS. */
  void addPayload(byte[] payload) {
    packets[(size - 1) * LENGTH + MARKS] |= HOLDS_DNS;
    payloads.add(payload);
  }

  /** Whether these are the marks of an ACK that neither opens nor closes, nor holds DNS. */
  static boolean isPlainSegment(int marks) {
    int flags = Headers.SYN | Headers.FIN | Headers.RST | Headers.ACK;
    return (marks & (flags << 8 | HOLDS_DNS | KIND)) == PLAIN_SEGMENT;
  }

  Headers.Kind kindAt(int at) {
    return KINDS[((int) packets[at + MARKS] & KIND) >> 1];
  }

  /**
   * The place of the two halves of its source's address. Its destination's are in the other two
   * words.
   */
  int sourceAt(int at) {
    return at + ENDS + 2 * ((int) packets[at + MARKS] & 1);
  }

  int destinationAt(int at) {
    return at + ENDS + 2 - 2 * ((int) packets[at + MARKS] & 1);
  }

  void clear() {
    size = 0;
    payloads.clear();
    ended.clear();
    orders.clear();
  }
}
