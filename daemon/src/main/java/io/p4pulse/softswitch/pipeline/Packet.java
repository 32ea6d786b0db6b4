package io.p4pulse.softswitch.pipeline;

/** The twin of packet_t, flow_t and verdict_t. One instance serves every packet. */
final class Packet {
  static final int FIN = 0x01;
  static final int SYN = 0x02;
  static final int RST = 0x04;
  static final int ACK = 0x10;

  enum Kind {
    OTHER,
    TCP,
    DNS_QUERY,
    DNS_REPLY,
    NTP_QUERY,
    NTP_REPLY,
    DATAGRAM
  }

  Kind kind = Kind.OTHER;
  long time;
  long sourceHigh;
  long sourceLow;
  long destinationHigh;
  long destinationLow;
  int sourcePort;
  int destinationPort;
  long ipLength;
  int payloadLength;
  int sequence;
  int acknowledgement;
  int flags;
  long token;
  int ipId;
  int content;
  boolean isSoundIp;
  int port;
  int egressPort;

  long copyId;
  boolean fromLocal;
  long forward;
  long reverse;
  int segmentEnd;
  long dataId;
  long ackId;

  boolean newData;
  boolean unverified;
  boolean newAck;
  boolean digestSent;

  // The sum of cells that were read ahead, kept so that the compiler leaves those reads in.
  long touched;

  /** Sequence numbers wrap, so they compare by their difference. */
  static boolean after(int later, int earlier) {
    return later - earlier > 0;
  }

  /** The flags that tell a SYN and a SYN-ACK from the rest. */
  int opening() {
    return flags & (SYN | ACK | RST);
  }

  boolean hasAny(int mask) {
    return (flags & mask) != 0;
  }
}
