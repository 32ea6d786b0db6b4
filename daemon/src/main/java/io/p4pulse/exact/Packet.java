package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.health.ConnectionEnds;
import io.p4pulse.health.Host;
import io.p4pulse.packet.Headers;
import org.jspecify.annotations.Nullable;

/**
 * A TCP or UDP packet, parsed once and complete, so that nothing needs its frame afterwards. The
 * object is reused. Its fields are no wider than they must be, because each packet travels from the
 * reading thread to another.
 */
final class Packet {
  static final byte[] NO_DATA = {};
  private static final int TCP_HEADER_LENGTH = 20;
  private static final int DNS_CODE_OFFSET = 11;
  private static final Headers.Kind[] KINDS = Headers.Kind.values();

  /** The packet's time on the {@link SteadyClock}, in nanoseconds. */
  long time;

  /**
   * The second in which the packet is counted. For a packet that arrives late, this is later than
   * its own time.
   */
  long second;

  /** The packet's position in the input. */
  long number;

  /** See {@link PacketHashes#ofFlow}. */
  long flowHash;

  /** See {@link PacketHashes#identity}. */
  long identity;

  // The halves of its addresses, with IPv4 mapped into IPv6.
  long sourceHigh;
  long sourceLow;
  long destinationHigh;
  long destinationLow;
  char sourcePort;
  char destinationPort;

  /**
   * Whether the packet was sent by the end with the lower address. If the addresses are equal, the
   * lower port decides.
   */
  boolean isFromLowerEnd;

  /** A hash of the packet's VLAN ids and tunnel identifiers. */
  int virtualNetwork;

  char ipId;

  /** The two ECN bits of its IP header. */
  byte ecn;

  /** See {@link RecentPackets#checksumOf}. */
  int checksum;

  int payloadLength;
  private byte kind;

  // These fields are set only for UDP; see Headers.
  long token;
  long otherToken;

  /** The response code of a DNS reply. */
  byte dnsCode;

  /**
   * If this is not null, the packet is the one that an ICMP error quotes. Only its addresses, its
   * ports, and its sequence number or DNS id are then set.
   */
  @Nullable IcmpError icmpError;

  // These fields are set only for TCP. The window is the value in the header, without scaling.
  int sequence;
  int acknowledgement;
  char window;
  byte flags;

  // Its TCP options; see TcpOptions. The two timestamps are 0 if it has none.
  boolean hasTimestamps;
  int timestamp;
  int timestampEcho;

  /** The MSS option, or 0 if it is absent. */
  char maxSegmentSize;

  /** {@link TcpOptions#NO_WINDOW_SCALE} if the option is absent. */
  byte windowScale;

  /**
   * Whether all options were captured and well formed. Only then is an absent option known not to
   * have been sent.
   */
  boolean hasAllOptions;

  boolean hasMalformedOption;
  boolean isSackPermitted;

  byte sackBlocks;

  /** The start and the end of each SACK block in turn. */
  int[] sackEdges = {};

  /** Whether it is a TCP segment whose data may hold DNS, and what was captured of that data. */
  boolean hasDnsData;

  byte[] dnsData = NO_DATA;

  /** Copies what the frame parser has found, and reads the remaining fields from the frame. */
  void set(Headers headers, Frame frame) {
    setEnds(headers);
    virtualNetwork = headers.vlans * 31 + headers.vnis;
    ipId = (char) headers.ipId;
    ecn = (byte) (frame.u8(headers.ipOffset + 1) >> (headers.isIpv6 ? 4 : 0) & 3);
    checksum = RecentPackets.checksumOf(headers);
    payloadLength = headers.payloadLength;
    hasDnsData = false;
    hasMalformedOption = false;
    if (icmpError != null) {
      icmpError = null;
    }
    if (headers.kind == Headers.Kind.TCP) {
      setTcp(headers, frame);
    } else {
      token = headers.token;
      otherToken = headers.otherToken;
      dnsCode =
          (byte)
              (headers.kind == Headers.Kind.DNS_REPLY
                  ? frame.u8(headers.transportOffset + DNS_CODE_OFFSET) & 0xf
                  : 0);
    }
    identity = PacketHashes.identity(this, headers);
  }

  /** Takes the packet that an ICMP error quotes. */
  void setQuoted(Headers quoted, IcmpError error) {
    setEnds(quoted);
    sequence = quoted.sequence;
    token = quoted.token;
    hasDnsData = false;
    icmpError = error;
  }

  static boolean isFromLowerEnd(Headers packet) {
    if (packet.sourceLow != packet.destinationLow) {
      return packet.sourceLow < packet.destinationLow;
    }
    return packet.sourceHigh != packet.destinationHigh
        ? packet.sourceHigh < packet.destinationHigh
        : packet.sourcePort <= packet.destinationPort;
  }

  Headers.Kind kind() {
    return KINDS[kind];
  }

  boolean hasAny(int mask) {
    return (flags & mask) != 0;
  }

  /** Both ports, with that of the lower end in the upper half. */
  int ports() {
    return isFromLowerEnd ? sourcePort << 16 | destinationPort : destinationPort << 16 | sourcePort;
  }

  /** The sequence number after the segment. A SYN and a FIN take one number each. */
  int end() {
    return sequence + payloadLength + Integer.bitCount(flags & (Headers.SYN | Headers.FIN));
  }

  /** The sequence number of the first byte of data. */
  int dataStart() {
    return sequence + (hasAny(Headers.SYN) ? 1 : 0);
  }

  /** Whether its first SACK block reports a duplicate, as in RFC 2883. */
  boolean hasDsack() {
    return sackBlocks > 0
        && (!Headers.after(sackEdges[1], acknowledgement)
            || (sackBlocks > 1
                && !Headers.after(sackEdges[2], sackEdges[0])
                && !Headers.after(sackEdges[1], sackEdges[3])));
  }

  /** Whether a SACK block reports data beyond a hole. */
  boolean reportsHole() {
    return sackBlocks > (hasDsack() ? 1 : 0);
  }

  /**
   * The client and the server of a UDP packet. Except in DNS, the end with the lower port is
   * assumed to be the server.
   */
  ConnectionEnds ends() {
    Host source = new Host(sourceHigh, sourceLow);
    Host destination = new Host(destinationHigh, destinationLow);
    boolean isFromServer =
        kind() == Headers.Kind.DNS_REPLY
            || (kind() != Headers.Kind.DNS_QUERY && sourcePort < destinationPort);
    return isFromServer
        ? new ConnectionEnds(destination, destinationPort, source, sourcePort, true)
        : new ConnectionEnds(source, sourcePort, destination, destinationPort, true);
  }

  /** Whether it is a SYN without an ACK. */
  boolean opensConnection() {
    return hasAny(Headers.SYN) && !hasAny(Headers.ACK | Headers.RST);
  }

  /** A value that is equal in all pieces into which segmentation offload cuts one segment. */
  int offloadSignature() {
    return acknowledgement + 31 * stableTimestamp();
  }

  /**
   * A value that differs between a segment and its retransmission, unless the host sets neither IP
   * ids nor TCP timestamps.
   */
  int ipIdAndTimestamp() {
    return ipId + (stableTimestamp() << 16);
  }

  /** The TCP timestamp, except in a SYN, whose options a router may rewrite. */
  int stableTimestamp() {
    return hasAny(Headers.SYN) ? 0 : timestamp;
  }

  /** See {@link CacheWarmer}. */
  long touch() {
    return time + destinationHigh + timestampEcho + dnsData.length;
  }

  @SuppressWarnings("EnumOrdinal") // Storing a reference would make work for the collector.
  private void setEnds(Headers headers) {
    sourceHigh = headers.sourceHigh;
    sourceLow = headers.sourceLow;
    destinationHigh = headers.destinationHigh;
    destinationLow = headers.destinationLow;
    sourcePort = (char) headers.sourcePort;
    destinationPort = (char) headers.destinationPort;
    isFromLowerEnd = isFromLowerEnd(headers);
    kind = (byte) headers.kind.ordinal();
  }

  private void setTcp(Headers headers, Frame frame) {
    sequence = headers.sequence;
    acknowledgement = headers.acknowledgement;
    window = (char) headers.body;
    flags = (byte) headers.flags;
    int start = headers.transportOffset;
    int dataOffset = start + 4 * (frame.u8(start + 12) >> 4);
    TcpOptions.parse(frame, start + TCP_HEADER_LENGTH, dataOffset, this);
    if ((sourcePort == Headers.DNS_PORT || destinationPort == Headers.DNS_PORT)
        && payloadLength != 0) {
      keepDnsData(frame, dataOffset);
    }
  }

  private void keepDnsData(Frame frame, int offset) {
    byte[] data = new byte[Math.max(0, Math.min(payloadLength, frame.capturedLength() - offset))];
    for (int i = 0; i < data.length; i++) {
      data[i] = (byte) frame.u8(offset + i);
    }
    dnsData = data;
    hasDnsData = true;
  }
}
