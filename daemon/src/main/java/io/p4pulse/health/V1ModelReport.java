package io.p4pulse.health;

import io.p4pulse.capture.Frame;
import io.p4pulse.packet.Headers;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * The members of a health_report_t. A program that was built with an earlier release sends only the
 * first nine, and has matched holes with their segments by itself.
 */
record V1ModelReport(List<BigInteger> members) {
  // The values of irregularity(): the kinds of retransmission.
  static final int REPEATS = 1;
  static final int REPEATS_NEEDLESSLY = 2;

  // The values of step(): the position of a packet in a followed connection.
  static final int FIRST = 1;
  static final int LAST = 3;

  private static final int TIME = 1;
  private static final int SOURCE = 2;
  private static final int DESTINATION = 3;
  private static final int FACTS = 4;
  private static final int SOURCE_LEG = 5;
  private static final int DESTINATION_LEG = 6;
  private static final int WAITED = 7;
  private static final int REQUEST_KEY = 8;
  private static final int PORTS = 9;
  private static final int SEQUENCE = 10;
  private static final int ACKNOWLEDGEMENT = 11;
  private static final int HIGH = 12;
  private static final int PAYLOAD_LENGTH = 13;
  private static final int DETAILS = 14;
  private static final int OPTIONS = 15;

  private static final int EARLIER_MEMBERS = 9;
  private static final int MEMBERS = 23;
  private static final int FIXED_TCP_WORDS = 5;
  private static final int MAX_OPTION_WORDS = 10;

  static boolean fits(List<BigInteger> members) {
    return members.size() == MEMBERS || members.size() == EARLIER_MEMBERS;
  }

  boolean hasHeaders() {
    return members.size() == MEMBERS;
  }

  long ticks() {
    return get(TIME);
  }

  // Each of these weights is the number of events that the report stands for, or 0.
  long packets() {
    return weight(24);
  }

  long irregularSegments() {
    return weight(18);
  }

  long legSamples() {
    return weight(12);
  }

  long requests() {
    return weight(6);
  }

  int irregularity() {
    return bits(FACTS, 4, 2);
  }

  int freshLegs() {
    return bits(FACTS, 2, 2);
  }

  boolean hasData() {
    return bits(FACTS, 1, 1) == 1;
  }

  boolean isDns() {
    return bits(FACTS, 0, 1) == 1;
  }

  long sourceLegTicks() {
    return get(SOURCE_LEG);
  }

  long destinationLegTicks() {
    return get(DESTINATION_LEG);
  }

  /** How long a repeated request has waited. From an earlier program, how long a hole was open. */
  long waitedTicks() {
    return get(WAITED);
  }

  long requestKey() {
    return get(REQUEST_KEY);
  }

  /** The highest sequence number that its sender had sent before. */
  int high() {
    return (int) get(HIGH);
  }

  /** The packet's position in a followed connection, or 0 if the connection is not followed. */
  int step() {
    return bits(DETAILS, 53, 2);
  }

  boolean isRequest() {
    return requests() != 0 || bits(DETAILS, 52, 1) == 1;
  }

  int dnsCode() {
    return bits(DETAILS, 48, 4);
  }

  /** Sets all that the report has of a packet, except its time. */
  void describe(Headers packet) {
    packet.kind =
        !isDns() ? Headers.Kind.TCP : isRequest() ? Headers.Kind.DNS_QUERY : Headers.Kind.DNS_REPLY;
    packet.sourceHigh = members.get(SOURCE).shiftRight(Long.SIZE).longValue();
    packet.sourceLow = get(SOURCE);
    packet.destinationHigh = members.get(DESTINATION).shiftRight(Long.SIZE).longValue();
    packet.destinationLow = get(DESTINATION);
    packet.sourcePort = bits(PORTS, 16, 16);
    packet.destinationPort = bits(PORTS, 0, 16);
    packet.sequence = (int) get(SEQUENCE);
    packet.acknowledgement = (int) get(ACKNOWLEDGEMENT);
    packet.payloadLength = (int) get(PAYLOAD_LENGTH);
    packet.flags = bits(DETAILS, 32, 8);
    packet.body = bits(DETAILS, 16, 16);
    packet.ipId = bits(DETAILS, 0, 16);
  }

  /** A TCP header of which only the length and the options are filled in. */
  Frame tcpHeader() {
    int optionWords = Math.min(MAX_OPTION_WORDS, bits(DETAILS, 40, 4));
    ByteBuffer bytes = ByteBuffer.allocate(Integer.BYTES * (FIXED_TCP_WORDS + optionWords));
    bytes.put(12, (byte) (bits(DETAILS, 44, 4) << 4));
    for (int i = 0; i < optionWords; i++) {
      int word =
          members.get(OPTIONS).shiftRight(Integer.SIZE * (MAX_OPTION_WORDS - 1 - i)).intValue();
      bytes.putInt(Integer.BYTES * (FIXED_TCP_WORDS + i), word);
    }
    Frame frame = new Frame();
    frame.set(null, 0, bytes.array(), 0, bytes.capacity(), 0);
    return frame;
  }

  private long weight(int offset) {
    return 1L << bits(FACTS, offset, 6) >>> 1;
  }

  private int bits(int member, int offset, int count) {
    return (int) (get(member) >>> offset) & ((1 << count) - 1);
  }

  private long get(int member) {
    return member < members.size() ? members.get(member).longValue() : 0;
  }
}
