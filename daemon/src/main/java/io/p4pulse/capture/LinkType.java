package io.p4pulse.capture;

import java.util.Collection;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The link types that p4pulse can read. Each gives the length of its link header, and the EtherType
 * of the payload.
 */
public enum LinkType {
  ETHERNET,
  LINUX_COOKED_V1,
  LINUX_COOKED_V2,
  RAW_IP,
  BSD_LOOPBACK,
  PPP,
  PPP_WITH_DIRECTION,
  PPP_OVER_ETHERNET,
  NETFILTER_LOG,
  CISCO_HDLC,
  WIFI,
  WIFI_WITH_RADIOTAP,
  /** Apple's header, which names the link type of the frame that follows it. */
  PKTAP;

  public static final int IPV4 = 0x0800;
  public static final int IPV6 = 0x86dd;

  /** The EtherType of MACsec. It is also reported for the encrypted frames of other link types. */
  public static final int ENCRYPTED = 0x88e5;

  static final int OTHER = 0xffff;

  private static final int MPLS = 0x8847;
  private static final int NETFILTER_PAYLOAD = 9;

  /** Returns the link type for its number in a capture file, or null if the number is unknown. */
  static @Nullable LinkType of(int number) {
    return switch (number) {
      case 1 -> ETHERNET;
      case 113 -> LINUX_COOKED_V1;
      case 276 -> LINUX_COOKED_V2;
      case 12, 14, 101, 228, 229 -> RAW_IP;
      case 0, 108 -> BSD_LOOPBACK;
      case 9, 50 -> PPP;
      case 204 -> PPP_WITH_DIRECTION;
      case 51 -> PPP_OVER_ETHERNET;
      case 239 -> NETFILTER_LOG;
      case 104, 112 -> CISCO_HDLC;
      case 105 -> WIFI;
      case 127 -> WIFI_WITH_RADIOTAP;
      case 149, 258 -> PKTAP;
      default -> null;
    };
  }

  static String describeUnknown(Collection<Integer> numbers) {
    return "unknown link type "
        + numbers.stream().map(String::valueOf).collect(Collectors.joining(", "))
        + " (p4pulse reads Ethernet, Linux cooked v1 and v2, raw IP, BSD loopback, PPP, Cisco HDLC,"
        + " NFLOG, PKTAP and 802.11)";
  }

  /**
   * Returns the length of the link header. The result exceeds the captured length if the header is
   * truncated.
   */
  public int headerLength(Frame frame) {
    return this == ETHERNET ? 14 : otherHeaderLength(frame);
  }

  /** Returns the EtherType of the payload. The link header must have been captured completely. */
  public int etherType(Frame frame) {
    return this == ETHERNET ? frame.u16(12) : otherEtherType(frame);
  }

  private int otherHeaderLength(Frame frame) {
    return switch (this) {
      case ETHERNET -> 14;
      case LINUX_COOKED_V1 -> 16;
      case LINUX_COOKED_V2 -> 20;
      case RAW_IP -> frame.capturedLength() == 0 ? 1 : 0;
      case BSD_LOOPBACK, CISCO_HDLC -> 4;
      case NETFILTER_LOG -> netfilterHeaderEnd(frame);
      case WIFI -> WifiHeader.end(frame, 0, false);
      case WIFI_WITH_RADIOTAP -> WifiHeader.end(frame, WifiHeader.radiotapEnd(frame), false);
      case PKTAP -> PktapHeader.end(frame);
      case PPP -> pppHeaderEnd(frame, 0);
      case PPP_WITH_DIRECTION -> pppHeaderEnd(frame, 1);
      case PPP_OVER_ETHERNET -> pppHeaderEnd(frame, 6);
    };
  }

  private int otherEtherType(Frame frame) {
    return switch (this) {
      case ETHERNET -> frame.u16(12);
      case LINUX_COOKED_V1 -> frame.u16(14);
      case LINUX_COOKED_V2 -> frame.u16(0);
      case RAW_IP -> frame.u8(0) >> 4 == 6 ? IPV6 : IPV4;
      case BSD_LOOPBACK -> fromAddressFamily(frame.u8(0) | frame.u8(3));
      case PPP -> fromPpp(frame, 0);
      case PPP_WITH_DIRECTION -> fromPpp(frame, 1);
      case PPP_OVER_ETHERNET -> fromPpp(frame, 6);
      case CISCO_HDLC -> frame.u16(2);
      case NETFILTER_LOG -> fromIpVersion(frame, netfilterHeaderEnd(frame));
      case WIFI -> WifiHeader.etherType(frame, 0, false);
      case PKTAP -> PktapHeader.etherType(frame);
      case WIFI_WITH_RADIOTAP ->
          WifiHeader.isDamaged(frame)
              ? OTHER
              : WifiHeader.etherType(frame, WifiHeader.radiotapEnd(frame), false);
    };
  }

  // The address family is in the capturing host's byte order, and operating systems use different
  // numbers for IPv6.
  private static int fromAddressFamily(int family) {
    return switch (family) {
      case 2 -> IPV4;
      case 10, 23, 24, 28, 30 -> IPV6;
      default -> OTHER;
    };
  }

  private static int fromPpp(Frame frame, int start) {
    int at = pppProtocolOffset(frame, start);
    return switch (isCompressedProtocol(frame, at) ? frame.u8(at) : frame.u16(at)) {
      case 0x21, IPV4 -> IPV4;
      case 0x57, IPV6 -> IPV6;
      case 0x281, 0x283, MPLS -> MPLS;
      default -> OTHER;
    };
  }

  private static int pppHeaderEnd(Frame frame, int start) {
    int at = pppProtocolOffset(frame, start);
    return at + (isCompressedProtocol(frame, at) ? 1 : 2);
  }

  // PPP's address and control bytes (0xff03) are optional. Cisco HDLC can appear under the same
  // link type, with 0x0f00 or 0x8f00 in their place.
  private static int pppProtocolOffset(Frame frame, int start) {
    int first = frame.capturedLength() >= start + 2 ? frame.u16(start) : 0;
    return first == 0xff03 || first == 0x0f00 || first == 0x8f00 ? start + 2 : start;
  }

  private static boolean isCompressedProtocol(Frame frame, int at) {
    return frame.capturedLength() > at && (frame.u8(at) & 1) == 1;
  }

  // An NFLOG header is a list of attributes, of which the last holds the packet. Each attribute has
  // a length and a type in the capturing host's byte order. Types are small numbers, so the type
  // field reveals that byte order.
  private static int netfilterHeaderEnd(Frame frame) {
    int at = 4;
    while (at + 4 <= frame.capturedLength()) {
      boolean isBigEndian = frame.u8(at + 3) != 0 && frame.u8(at + 3) != 0x80;
      int length = isBigEndian ? frame.u16(at) : frame.u8(at + 1) << 8 | frame.u8(at);
      if (frame.u8(at + (isBigEndian ? 3 : 2)) == NETFILTER_PAYLOAD) {
        return at + 4;
      }
      at += Math.max(4, (length + 3) & ~3);
    }
    return at == frame.wireLength() ? at : at + 4;
  }

  private static int fromIpVersion(Frame frame, int at) {
    int version = at < frame.capturedLength() ? frame.u8(at) >> 4 : 0;
    return version == 4 ? IPV4 : version == 6 ? IPV6 : OTHER;
  }
}
