package io.p4pulse.softswitch.tna;

import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One packet's pass through ingress: packet_t and flow_t. A field that it lacks is 0. */
final class PacketMetadata {
  static final int TCP = 1;
  static final int UDP = 2;
  static final int DNS = 1;
  static final int NTP = 2;

  private static final int LONGEST_HASH_INPUT = 50;

  final int port;
  final int now;

  // What the parser finds. The outcome is a cell of the intake's tally.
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

  // Of an RTT.
  boolean isTaken;
  int delay;
  int bin;

  // Replaced by a later one: a packet sends one digest.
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

  /** The addresses and ports as the input of a hash, with room for more. */
  ByteBuffer forward() {
    ByteBuffer bytes = ByteBuffer.allocate(LONGEST_HASH_INPUT);
    bytes.putLong(sourceHigh).putLong(sourceLow).putLong(destinationHigh).putLong(destinationLow);
    return bytes.putShort((short) sourcePort).putShort((short) destinationPort);
  }

  ByteBuffer reverse() {
    ByteBuffer bytes = ByteBuffer.allocate(LONGEST_HASH_INPUT);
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
