package io.p4pulse.softswitch.tna;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import java.util.Set;

/**
 * Parses a frame, and finds the outcome under which it is counted; the twin of parser.p4 and of the
 * outcomes in intake.p4. Unlike the P4 parser, it accepts every link type that p4pulse can read.
 */
final class ParserTwin {
  static final int MEASURED = 0;
  static final int OUTCOMES = 9;

  private static final int OTHER_PROTOCOL = 1;
  private static final int LATER_FRAGMENT = 2;
  private static final int TRUNCATED = 3;
  private static final int MALFORMED = 4;
  private static final int TOO_MANY_HEADERS = 5;
  private static final int BAD_TIME = 7;
  private static final int UNKNOWN_LINK = 8;

  private static final Set<Integer> VLAN_TYPES = Set.of(0x8100, 0x88a8, 0x9100);
  private static final Set<Integer> IPV6_EXTENSIONS = Set.of(0, 43, 44, 51, 60);
  private static final int MAX_VLAN_TAGS = 2;
  private static final int MAX_LABELS = 4;
  private static final int VXLAN_PORT = 4789;
  private static final int VXLAN_HEADERS = 20 + 8 + 8 + 14;
  private static final long IPV4_MAPPED = 0xffffL << 32;
  private static final int SYNC_PORT = 10_465;
  private static final int SYNC_DATAGRAM = 26;
  private static final int NTP_DATAGRAM = 56;

  private final Frame frame;
  private final PacketMetadata pass;
  private final boolean opensTunnels;

  private ParserTwin(Frame frame, PacketMetadata pass, boolean opensTunnels) {
    this.opensTunnels = opensTunnels;
    this.frame = frame;
    this.pass = pass;
  }

  static PacketMetadata parse(Frame frame, int port, boolean opensTunnels) {
    PacketMetadata pass = new PacketMetadata(port, frame.time());
    pass.outcome = new ParserTwin(frame, pass, opensTunnels).link();
    pass.isSoundIp &= pass.outcome <= LATER_FRAGMENT;
    return pass;
  }

  private int link() {
    LinkType link = frame.link();
    if (link == null || frame.time() == Frame.NO_TIME) {
      return link == null ? UNKNOWN_LINK : BAD_TIME;
    }
    int at = link.headerLength(frame);
    if (isTruncatedBefore(at)) {
      return TRUNCATED;
    }
    int etherType = link.etherType(frame);
    for (int tags = 0; VLAN_TYPES.contains(etherType); tags++) {
      at += 4;
      if (tags == MAX_VLAN_TAGS || isTruncatedBefore(at)) {
        return tags == MAX_VLAN_TAGS ? TOO_MANY_HEADERS : TRUNCATED;
      }
      etherType = frame.u16(at - 2);
    }
    if (opensTunnels && (etherType == 0x8847 || etherType == 0x8848)) {
      return labels(at);
    }
    return opensTunnels && etherType == LinkType.IPV4 ? lookForVxlan(at) : network(etherType, at);
  }

  private int labels(int start) {
    for (int at = start + 4; at <= start + 4 * MAX_LABELS; at += 4) {
      if (isTruncatedBefore(at)) {
        return TRUNCATED;
      }
      if ((frame.u8(at - 2) & 1) == 1) {
        if (isTruncatedBefore(at + 1)) {
          return TRUNCATED;
        }
        int version = frame.u8(at) >> 4;
        return version == 4 ? lookForVxlan(at) : network(version == 6 ? LinkType.IPV6 : 0, at);
      }
    }
    return TOO_MANY_HEADERS;
  }

  private int lookForVxlan(int at) {
    boolean isUdp =
        !isTruncatedBefore(at + 10)
            && frame.u8(at) == 0x45
            && (frame.u16(at + 6) & 0x1fff) == 0
            && frame.u8(at + 9) == 17;
    boolean isOnPort = isUdp && !isTruncatedBefore(at + 24) && frame.u16(at + 22) == VXLAN_PORT;
    if (isOnPort && isTruncatedBefore(at + 29)) {
      return TRUNCATED;
    }
    if (!isOnPort || (frame.u8(at + 28) & 0x7c) != 0x08) {
      return network(LinkType.IPV4, at);
    }
    int inner = at + VXLAN_HEADERS;
    return isTruncatedBefore(inner) ? TRUNCATED : network(frame.u16(inner - 2), inner);
  }

  private int network(int etherType, int at) {
    pass.ipOffset = at;
    pass.isIpv4 = etherType == LinkType.IPV4;
    pass.isSoundIp = pass.isIpv4 || etherType == LinkType.IPV6;
    return !pass.isSoundIp ? OTHER_PROTOCOL : pass.isIpv4 ? ipv4(at) : ipv6(at);
  }

  private int ipv4(int at) {
    if (isTruncatedBefore(at + 20)) {
      return TRUNCATED;
    }
    pass.sourceLow = IPV4_MAPPED | Integer.toUnsignedLong(frame.i32(at + 12));
    pass.destinationLow = IPV4_MAPPED | Integer.toUnsignedLong(frame.i32(at + 16));
    pass.length = frame.u16(at + 2);
    pass.ipId = frame.u16(at + 4);
    int options = frame.u8(at) - 0x45;
    if (options < 0 || options > 10) {
      return MALFORMED;
    }
    if (options > 0 && !opensTunnels) {
      return TOO_MANY_HEADERS;
    }
    if ((frame.u16(at + 6) & 0x1fff) != 0) {
      return LATER_FRAGMENT;
    }
    pass.optionWords = options;
    int end = at + 20 + 4 * options;
    return isTruncatedBefore(end) ? TRUNCATED : transport(frame.u8(at + 9), end);
  }

  private int ipv6(int at) {
    if (isTruncatedBefore(at + 40)) {
      return TRUNCATED;
    }
    pass.sourceHigh = frame.i64(at + 8);
    pass.sourceLow = frame.i64(at + 16);
    pass.destinationHigh = frame.i64(at + 24);
    pass.destinationLow = frame.i64(at + 32);
    pass.length = frame.u16(at + 4);
    if (frame.u8(at) >> 4 != 6) {
      return MALFORMED;
    }
    int next = frame.u8(at + 6);
    return IPV6_EXTENSIONS.contains(next) ? TOO_MANY_HEADERS : transport(next, at + 40);
  }

  private int transport(int protocol, int at) {
    if (protocol != 6 && protocol != 17) {
      return OTHER_PROTOCOL;
    }
    pass.transport = protocol == 6 ? PacketMetadata.TCP : PacketMetadata.UDP;
    if (isTruncatedBefore(at + (pass.transport == PacketMetadata.TCP ? 20 : 8))) {
      return TRUNCATED;
    }
    pass.sourcePort = frame.u16(at);
    pass.destinationPort = frame.u16(at + 2);
    return pass.transport == PacketMetadata.TCP ? tcp(at) : udp(at);
  }

  private int tcp(int at) {
    pass.sequence = frame.i32(at + 4);
    pass.acknowledgement = frame.i32(at + 8);
    pass.headerWords = frame.u8(at + 12) >> 4;
    pass.flags = frame.u8(at + 13);
    pass.window = frame.u16(at + 14);
    pass.checksum = frame.u16(at + 16);
    return pass.headerWords < 5 ? MALFORMED : MEASURED;
  }

  private int udp(int at) {
    int length = frame.u16(at + 4);
    pass.checksum = frame.u16(at + 6);
    if (pass.destinationPort == SYNC_PORT && length == SYNC_DATAGRAM) {
      return sync(at + 8);
    }
    if (length < 16) {
      return MEASURED;
    }
    if (isTruncatedBefore(at + 16)) {
      return TRUNCATED;
    }
    pass.sequence = frame.i32(at + 8);
    pass.acknowledgement = frame.i32(at + 12);
    if (hasPort(53)) {
      pass.service = PacketMetadata.DNS;
    } else if (hasPort(123) && length >= NTP_DATAGRAM) {
      if (isTruncatedBefore(at + NTP_DATAGRAM)) {
        return TRUNCATED;
      }
      pass.service = PacketMetadata.NTP;
      pass.ntpOrigin = frame.i32(at + 32) ^ frame.i32(at + 36);
      pass.ntpTransmit = frame.i32(at + 48) ^ frame.i32(at + 52);
    }
    return MEASURED;
  }

  private int sync(int at) {
    if (isTruncatedBefore(at + 17)) {
      return TRUNCATED;
    }
    pass.sync =
        new PacketMetadata.Sync(
            frame.i64(at) >>> 24, frame.i32(at + 5), frame.i32(at + 9), frame.i32(at + 13));
    return MEASURED;
  }

  private boolean hasPort(int port) {
    return pass.sourcePort == port || pass.destinationPort == port;
  }

  private boolean isTruncatedBefore(int end) {
    return end > frame.capturedLength();
  }
}
