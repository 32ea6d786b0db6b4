package io.p4pulse.packet;

import org.jspecify.annotations.Nullable;

/** What {@link FrameParser} found in the innermost layer that it reached. It is reused. */
public class Headers {
  public static final int FIN = 0x01;
  public static final int SYN = 0x02;
  public static final int RST = 0x04;
  public static final int ACK = 0x10;
  public static final int TCP = 6;
  public static final int UDP = 17;

  /** A DATAGRAM is any other UDP packet with data. It may be QUIC. */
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

  /** Whether the fields of IP hold anything. IPv4 addresses are mapped into ::ffff:0:0/96. */
  public boolean isSoundIp;

  public boolean isIpv6;
  public long sourceHigh;
  public long sourceLow;
  public long destinationHigh;
  public long destinationLow;
  public long ipLength;
  public int ipId;
  public int protocol;

  // From the start of the frame.
  public int ipOffset;
  public int transportOffset;

  public int sourcePort;
  public int destinationPort;
  public int checksum;
  public int payloadLength;
  public int sequence;
  public int acknowledgement;
  public int flags;

  /** What a DNS or NTP reply echoes from its query; of a DATAGRAM, its first five bytes. */
  public long token;

  /** What an NTP reply echoes in interleaved mode. */
  public long otherToken;

  /** TCP's window, or a hash of a datagram's first bytes. */
  public int body;

  /** The same with the checksum; of any other IP packet, a hash of its first eight bytes. */
  public int content;

  /** How many bytes were read of a DATAGRAM: 1 and whole words. */
  public int datagramBytes;

  /** A bit for each {@link Encapsulation} that was opened. */
  public int opened;

  public @Nullable Unopened unopened;

  // The VLAN ids, and the VNIs and GRE keys, each folded into one number.
  public int vlans;
  public int vnis;

  /** Sequence numbers wrap, so they compare by their difference. */
  public static boolean after(int later, int earlier) {
    return later - earlier > 0;
  }

  /** The flags that tell a SYN and a SYN-ACK from the rest. */
  public int opening() {
    return flags & (SYN | ACK | RST);
  }

  public boolean hasAny(int mask) {
    return (flags & mask) != 0;
  }

  /** Whether the checksum is only the pseudo-header's sum, as a host leaves it to its card. */
  public boolean awaitsChecksum() {
    long sum = ((ipOffset + ipLength - transportOffset) & 0xffff) + protocol;
    sum +=
        halves(sourceHigh) + halves(sourceLow) + halves(destinationHigh) + halves(destinationLow);
    return (sum - 1) % 0xffff + 1 == checksum;
  }

  private static long halves(long word) {
    return (word >>> 32) + (word & 0xffffffffL);
  }
}
