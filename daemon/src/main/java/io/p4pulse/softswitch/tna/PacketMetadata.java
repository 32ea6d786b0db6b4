package io.p4pulse.softswitch.tna;

import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The metadata of one packet during its pass through ingress; the twin of packet_t and flow_t. A
 * field that does not apply to the packet is 0.
 */
final class PacketMetadata {
  static final int TCP = 1;
  static final int UDP = 2;
  static final int DNS = 1;
  static final int NTP = 2;

  private static final int MAX_HASH_INPUT_BYTES = 50;

  final int port;
  final int now;

  // The results of the parser. The outcome is an index into the counter intake.tally.
  int outcome;
  boolean isSoundIp;
  boolean isIpv4;
  int ipOffset;
  int transport;
  int service;
  long sourceHigh;
  long sourceLow;
  long destinationHigh;
  long destinationLow;
  int sourcePort;
  int destinationPort;
  int length;
  int ipId;
  int checksum;
  int sequence;
  int acknowledgement;
  int flags;
  int window;
  int headerWords;
  int optionWords;
  int ntpOrigin;
  int ntpTransmit;
  @Nullable Sync sync;

  boolean fromLocal;
  Kind kind = Kind.OTHER;
  boolean asks;
  int id;
  int number;
  int segmentEnd;
  int fingerprint;
  boolean isNew;

  // The RTT sample that this packet gave, if any.
  boolean isTaken;
  int delay;
  int bin;

  // Sends the packet's digest at the end of the pass. A packet can send only one digest, so a later
  // digest replaces an earlier one.
  @Nullable Runnable digest;

  record Sync(long token, int link, int generation, int number) {}

  enum Kind {
    OTHER(false, false),
    SYN(true, false),
    SYN_ACK(false, true),
    DATA(true, true),
    FIN(true, true),
    ACK(false, true),
    DNS_QUERY(true, false),
    DNS_REPLY(false, true),
    NTP_QUERY(true, false),
    NTP_REPLY(false, true);

    final boolean canAsk;
    final boolean canAnswer;

    Kind(boolean canAsk, boolean canAnswer) {
      this.canAsk = canAsk;
      this.canAnswer = canAnswer;
    }
  }

  PacketMetadata(int port, long nanos) {
    this.port = port;
    now = (int) (nanos / TofinoSwitch.TICK.toNanos());
  }

  int pipe() {
    return port >> Chip.PORT_BITS;
  }

  BigInteger source() {
    return address(sourceHigh, sourceLow);
  }

  BigInteger destination() {
    return address(destinationHigh, destinationLow);
  }

  /**
   * Returns the addresses and ports as the input of a hash, in a buffer that has room for more
   * fields.
   */
  ByteBuffer forward() {
    ByteBuffer bytes = ByteBuffer.allocate(MAX_HASH_INPUT_BYTES);
    bytes.putLong(sourceHigh).putLong(sourceLow).putLong(destinationHigh).putLong(destinationLow);
    return bytes.putShort((short) sourcePort).putShort((short) destinationPort);
  }

  ByteBuffer reverse() {
    ByteBuffer bytes = ByteBuffer.allocate(MAX_HASH_INPUT_BYTES);
    bytes.putLong(destinationHigh).putLong(destinationLow).putLong(sourceHigh).putLong(sourceLow);
    return bytes.putShort((short) destinationPort).putShort((short) sourcePort);
  }

  static BigInteger unsigned(int word) {
    return BigInteger.valueOf(Integer.toUnsignedLong(word));
  }

  private static BigInteger address(long high, long low) {
    return new BigInteger(1, ByteBuffer.allocate(16).putLong(high).putLong(low).array());
  }
}
