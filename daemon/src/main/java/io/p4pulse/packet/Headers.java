package io.p4pulse.packet;

import io.p4pulse.Internal;
import org.jspecify.annotations.Nullable;

/**
 * The header fields that {@link FrameParser} found in the innermost layer that it reached. One
 * instance is reused for many packets.
 */
public class Headers {
  public static final int FIN = 0x01;
  public static final int SYN = 0x02;
  public static final int RST = 0x04;
  public static final int ACK = 0x10;
  public static final int TCP = 6;
  public static final int UDP = 17;

  @Internal public static final int DNS_PORT = 53;

  /**
   * The kind of packet. A DATAGRAM is a UDP packet with a payload that is on neither the DNS nor
   * the NTP port. It may be QUIC.
   */
  public enum Kind {
    OTHER,
    TCP,
    DNS_QUERY,
    DNS_REPLY,
    NTP_QUERY,
    NTP_REPLY,
    DATAGRAM
  }

  public Kind kind = Kind.OTHER;
  public long time;

  /**
   * Whether the packet has a well-formed IP header, so that the IP fields below are valid. IPv4
   * addresses are mapped into ::ffff:0:0/96.
   */
  public boolean isSoundIp;

  public boolean isIpv6;
  public long sourceHigh;
  public long sourceLow;
  public long destinationHigh;
  public long destinationLow;
  public long ipLength;
  public int ipId;
  public int protocol;

  // Both offsets are relative to the start of the frame.
  public int ipOffset;
  public int transportOffset;

  public int sourcePort;
  public int destinationPort;
  public int checksum;
  public int payloadLength;
  public int sequence;
  public int acknowledgement;
  public int flags;

  /**
   * The value that a reply echoes from its query: the DNS transaction id, or an NTP timestamp. For
   * a DATAGRAM, this is the first five bytes of the payload.
   */
  public long token;

  /** The timestamp of an NTP query that the reply echoes in interleaved mode. */
  public long otherToken;

  /** The window field of a TCP segment, or a hash of the first payload bytes of a DATAGRAM. */
  public int body;

  /**
   * The same as {@link #body}, but combined with the TCP or UDP checksum. For any other IP
   * protocol, this is a hash of the first eight bytes after the IP header.
   */
  public int content;

  /**
   * The number of payload bytes that were read from a DATAGRAM: the first byte, plus a whole number
   * of 32-bit words.
   */
  public int datagramBytes;

  /** One bit for each {@link Encapsulation} that was decapsulated. */
  public int opened;

  public @Nullable Unopened unopened;

  // A hash of the packet's VLAN ids, and a hash of its VNIs and GRE keys.
  public int vlans;
  public int vnis;

  /**
   * Returns whether the first sequence number comes after the second. Sequence numbers wrap around,
   * so they are compared by their difference.
   */
  public static boolean after(int later, int earlier) {
    return later - earlier > 0;
  }

  /**
   * Returns only the SYN, ACK and RST flags, which distinguish a SYN and a SYN-ACK from other
   * segments.
   */
  public int opening() {
    return flags & (SYN | ACK | RST);
  }

  public boolean hasAny(int mask) {
    return (flags & mask) != 0;
  }

  /**
   * Returns whether the checksum field holds only the sum of the pseudo-header. A host with
   * checksum offload captures its own packets in that state, before the network card completes the
   * checksum.
   */
  public boolean awaitsChecksum() {
    long sum = ((ipOffset + ipLength - transportOffset) & 0xffff) + protocol;
    sum +=
        sumOfHalves(sourceHigh)
            + sumOfHalves(sourceLow)
            + sumOfHalves(destinationHigh)
            + sumOfHalves(destinationLow);
    return (sum - 1) % 0xffff + 1 == checksum;
  }

  private static long sumOfHalves(long word) {
    return (word >>> 32) + (word & 0xffffffffL);
  }
}
