package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.packet.Headers;
import org.jspecify.annotations.Nullable;

/** Reads ICMP and ICMPv6 errors, and the start of the packet that each of them quotes. */
final class IcmpParser {
  /** The token of a quoted DNS query whose id was not quoted. */
  static final long UNKNOWN_DNS_ID = -1;

  private static final int ICMP = 1;
  private static final int ICMPV6 = 58;
  private static final int UNREACHABLE = 3;
  private static final int FRAGMENTATION_NEEDED = 4;
  private static final int UNREACHABLE_IN_IPV6 = 1;
  private static final int TOO_BIG_IN_IPV6 = 2;
  private static final int ICMP_HEADER = 8;
  private static final int MIN_QUOTED_PAYLOAD = 8;
  private static final int MAX_MTU = 0xffff;
  private static final long IPV4_MAPPED = 0xffffL << 32;

  /** The ends of the quoted packet, and its sequence number or its DNS id. */
  final Headers quoted = new Headers();

  /**
   * The number of errors whose quoted packet was truncated, or was not sent by the host that the
   * error went to.
   */
  long malformed;

  /** Returns null unless the packet is an error about a TCP segment or a DNS query. */
  @Nullable IcmpError parse(Frame frame, Headers outer) {
    int at = outer.transportOffset;
    int end = (int) Math.min(frame.capturedLength(), outer.ipOffset + outer.ipLength);
    if (!outer.isSoundIp || outer.protocol != (outer.isIpv6 ? ICMPV6 : ICMP) || at + 2 > end) {
      return null;
    }
    int type = frame.u8(at);
    if (outer.isIpv6
        ? type != UNREACHABLE_IN_IPV6 && type != TOO_BIG_IN_IPV6
        : type != UNREACHABLE) {
      return null;
    }
    int payload =
        outer.isIpv6
            ? readIpv6(frame, at + ICMP_HEADER, end)
            : readIpv4(frame, at + ICMP_HEADER, end);
    if (payload < 0
        || payload + MIN_QUOTED_PAYLOAD > end
        || quoted.sourceHigh != outer.destinationHigh
        || quoted.sourceLow != outer.destinationLow) {
      malformed++;
      return null;
    }
    boolean isTooBig =
        outer.isIpv6 ? type == TOO_BIG_IN_IPV6 : frame.u8(at + 1) == FRAGMENTATION_NEEDED;
    int mtu = outer.isIpv6 ? frame.i32(at + 4) : frame.u16(at + 6);
    return readTransport(frame, payload, end)
        ? new IcmpError(isTooBig, isTooBig && mtu > 0 && mtu <= MAX_MTU ? mtu : 0)
        : null;
  }

  // This method and readIpv6 return the offset of the quoted payload, or -1.
  private int readIpv4(Frame frame, int at, int end) {
    if (at + 20 > end || frame.u8(at) >> 4 != 4 || (frame.u8(at) & 0xf) < 5) {
      return -1;
    }
    boolean isLaterFragment = (frame.u16(at + 6) & 0x1fff) != 0;
    quoted.protocol = isLaterFragment ? -1 : frame.u8(at + 9);
    quoted.sourceHigh = 0;
    quoted.sourceLow = IPV4_MAPPED | Integer.toUnsignedLong(frame.i32(at + 12));
    quoted.destinationHigh = 0;
    quoted.destinationLow = IPV4_MAPPED | Integer.toUnsignedLong(frame.i32(at + 16));
    return at + 4 * (frame.u8(at) & 0xf);
  }

  private int readIpv6(Frame frame, int at, int end) {
    if (at + 40 > end || frame.u8(at) >> 4 != 6) {
      return -1;
    }
    quoted.protocol = frame.u8(at + 6);
    quoted.sourceHigh = frame.i64(at + 8);
    quoted.sourceLow = frame.i64(at + 16);
    quoted.destinationHigh = frame.i64(at + 24);
    quoted.destinationLow = frame.i64(at + 32);
    return at + 40;
  }

  private boolean readTransport(Frame frame, int at, int end) {
    quoted.sourcePort = frame.u16(at);
    quoted.destinationPort = frame.u16(at + 2);
    if (quoted.protocol == Headers.TCP) {
      quoted.kind = Headers.Kind.TCP;
      quoted.sequence = frame.i32(at + 4);
      return true;
    }
    quoted.kind = Headers.Kind.DNS_QUERY;
    quoted.token =
        at + MIN_QUOTED_PAYLOAD + 2 <= end ? frame.u16(at + MIN_QUOTED_PAYLOAD) : UNKNOWN_DNS_ID;
    return quoted.protocol == Headers.UDP && quoted.destinationPort == Headers.DNS_PORT;
  }
}
