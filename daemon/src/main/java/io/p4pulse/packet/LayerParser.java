package io.p4pulse.packet;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.packet.Headers.Kind;

/**
 * Parses one layer of a frame: VLAN tags, an IP header and a transport header. This is the Java
 * equivalent of parser.p4 and intake.p4.
 */
final class LayerParser {
  static final int KEY_FOLD = 0x01000193;

  static final long IPV4_MAPPED = 0xffffL << 32;
  private static final int CONTENT_FOLD = 0x9e3779b1;
  private static final int MAX_VLAN_TAGS = 8;
  private static final int MAX_IPV6_EXTENSIONS = 8;
  private static final int NO_TRANSPORT = -1;
  private static final int ROUTING = 43;
  private static final int SEGMENT_ROUTING = 4;
  private static final int FRAGMENT = 44;
  private static final int AUTHENTICATION = 51;
  private static final int NTP_PORT = 123;
  private static final int TCP_BYTES_THROUGH_FLAGS = 14;
  private static final int UDP_HEADER = 8;
  private static final int DNS_HEADER = 12;
  private static final int NTP_MESSAGE = 48;
  private static final int MAX_DATAGRAM_WORDS = 7;

  final Fragment fragment = new Fragment();
  int etherType;
  boolean hasMoreFragments;

  /** Whether the packet is UDP on neither the DNS nor the NTP port. */
  boolean isDatagram;

  /** Whether the parser also reads the headers that the P4 program cannot read. */
  boolean readsMoreThanASwitch;

  private boolean isLaterFragment;

  Outcome parse(Frame frame, int start, int type, boolean mayBeShort, Headers into) {
    int at = start;
    etherType = type;
    for (int tags = 0; tagLength(frame, at) != 0; tags++) {
      if (tags == MAX_VLAN_TAGS) {
        return Outcome.TOO_MANY_HEADERS;
      }
      at += tagLength(frame, at);
      if (at > frame.capturedLength()) {
        return Outcome.TRUNCATED;
      }
      if (isVlanTag()) {
        into.vlans = into.vlans * KEY_FOLD + (frame.u16(at - 4) & 0xfff);
      }
      etherType = frame.u16(at - 2);
    }
    into.ipOffset = at;
    isLaterFragment = false;
    hasMoreFragments = false;
    isDatagram = false;
    Outcome network =
        etherType == LinkType.IPV4
            ? ipv4(frame, at, into)
            : etherType == LinkType.IPV6 ? ipv6(frame, at, into) : Outcome.OTHER_PROTOCOL;
    return network == Outcome.MEASURED ? transport(frame, mayBeShort, into) : network;
  }

  private boolean isVlanTag() {
    return etherType == 0x8100 || etherType == 0x88a8 || etherType == 0x9100;
  }

  private int tagLength(Frame frame, int at) {
    return isVlanTag() ? 4 : VendorTags.length(etherType, frame, at);
  }

  private Outcome ipv4(Frame frame, int at, Headers into) {
    if (at + 20 > frame.capturedLength()) {
      return Outcome.TRUNCATED;
    }
    int words = frame.u8(at) & 0xf;
    if (frame.u8(at) >> 4 != 4 || words < 5) {
      return Outcome.MALFORMED;
    }
    into.transportOffset = at + 4 * words;
    if (into.transportOffset > frame.capturedLength()) {
      return Outcome.TRUNCATED;
    }
    into.isIpv6 = false;
    into.sourceHigh = 0;
    into.sourceLow = IPV4_MAPPED | Integer.toUnsignedLong(frame.i32(at + 12));
    into.destinationHigh = 0;
    into.destinationLow = IPV4_MAPPED | Integer.toUnsignedLong(frame.i32(at + 16));
    into.ipLength = ipLengthOf(frame, at, frame.u16(at + 2), 0);
    into.ipId = frame.u16(at + 4);
    into.protocol = frame.u8(at + 9);
    int fragmentField = frame.u16(at + 6);
    if ((fragmentField & 0x3fff) != 0) {
      recordFragment(into, into.ipId, (fragmentField & 0x1fff) << 3, (fragmentField & 0x2000) != 0);
    }
    return Outcome.MEASURED;
  }

  private Outcome ipv6(Frame frame, int start, Headers into) {
    into.transportOffset = start + 40;
    if (into.transportOffset > frame.capturedLength()) {
      return Outcome.TRUNCATED;
    }
    if (frame.u8(start) >> 4 != 6) {
      return Outcome.MALFORMED;
    }
    into.isIpv6 = true;
    into.sourceHigh = frame.i64(start + 8);
    into.sourceLow = frame.i64(start + 16);
    into.destinationHigh = frame.i64(start + 24);
    into.destinationLow = frame.i64(start + 32);
    into.ipLength = ipLengthOf(frame, start, frame.u16(start + 4), 40);
    into.ipId = 0;
    into.protocol = frame.u8(start + 6);
    for (int count = 0; !isLaterFragment && isExtension(into.protocol); count++) {
      int at = into.transportOffset;
      int extension = into.protocol;
      if (at + 4 > frame.capturedLength()) {
        return Outcome.TRUNCATED;
      }
      if (count == MAX_IPV6_EXTENSIONS) {
        return Outcome.TOO_MANY_HEADERS;
      }
      into.transportOffset +=
          switch (extension) {
            case FRAGMENT -> 8;
            case AUTHENTICATION -> (frame.u8(at + 1) + 2) * 4;
            default -> (frame.u8(at + 1) + 1) * 8;
          };
      if (into.transportOffset > frame.capturedLength()) {
        return Outcome.TRUNCATED;
      }
      into.protocol = frame.u8(at);
      if (extension == FRAGMENT) {
        int fragmentField = frame.u16(at + 2);
        recordFragment(into, frame.i32(at + 4), fragmentField & ~7, (fragmentField & 1) != 0);
      } else if (extension == ROUTING && readsMoreThanASwitch) {
        readFinalDestination(frame, at, into);
      }
    }
    return Outcome.MEASURED;
  }

  // While a segment routing header has segments left, the packet is addressed to a waypoint. The
  // first address in the list is its final destination.
  private static void readFinalDestination(Frame frame, int at, Headers into) {
    if (frame.u8(at + 2) == SEGMENT_ROUTING && frame.u8(at + 3) > 0 && frame.u8(at + 1) >= 2) {
      into.destinationHigh = frame.i64(at + 8);
      into.destinationLow = frame.i64(at + 16);
    }
  }

  // With segmentation offload, the IP length field can be 0. The length on the wire is used then.
  private static long ipLengthOf(Frame frame, int at, int field, int uncountedHeaderBytes) {
    return field == 0 ? frame.wireLength() - at : field + uncountedHeaderBytes;
  }

  private static boolean isExtension(int next) {
    return next == 0 || next == ROUTING || next == 60 || next == FRAGMENT || next == AUTHENTICATION;
  }

  private void recordFragment(Headers ip, int id, int offset, boolean hasMore) {
    isLaterFragment = offset != 0;
    hasMoreFragments = hasMore;
    if (isLaterFragment || hasMore) {
      fragment.isPresent = true;
      fragment.isIpv6 = ip.isIpv6;
      fragment.ipOffset = ip.ipOffset;
      fragment.id = id;
      fragment.protocol = ip.protocol;
      fragment.isLast = !hasMore;
      fragment.start = ip.transportOffset;
      fragment.end = ip.ipOffset + (int) Math.min(ip.ipLength, 1 << 17);
      fragment.offset = offset;
    }
  }

  private Outcome transport(Frame frame, boolean mayBeShort, Headers into) {
    if (isLaterFragment) {
      into.protocol = NO_TRANSPORT;
    }
    int at = into.transportOffset;
    boolean isTcp = into.protocol == Headers.TCP;
    boolean isUdp = into.protocol == Headers.UDP;
    if (at + (isTcp ? TCP_BYTES_THROUGH_FLAGS : isUdp ? requiredUdpBytes(frame, at) : 0)
        > frame.capturedLength()) {
      return Outcome.TRUNCATED;
    }
    int headerLength = isTcp ? (frame.u8(at + 12) >> 4) * 4 : isUdp ? UDP_HEADER : 0;
    long ipEnd = into.ipOffset + into.ipLength;
    if (at + headerLength > ipEnd || (isTcp && headerLength < 20)) {
      return Outcome.MALFORMED;
    }
    if (ipEnd > frame.wireLength() && !mayBeShort) {
      return Outcome.SHORT_FRAME;
    }
    into.isSoundIp = true;
    into.token = 0;
    into.datagramBytes = 0;
    if (!isTcp && !isUdp) {
      into.sourcePort = 0;
      into.destinationPort = 0;
      into.content =
          at + 8 <= frame.capturedLength() ? frame.i32(at) * CONTENT_FOLD + frame.i32(at + 4) : 0;
      return isLaterFragment ? Outcome.LATER_FRAGMENT : Outcome.OTHER_PROTOCOL;
    }
    into.sourcePort = frame.u16(at);
    into.destinationPort = frame.u16(at + 2);
    into.payloadLength = (int) (ipEnd - at - headerLength);
    if (isTcp) {
      into.kind = Kind.TCP;
      into.sequence = frame.i32(at + 4);
      into.acknowledgement = frame.i32(at + 8);
      into.flags = frame.u8(at + 13);
      into.content = at + 18 <= frame.capturedLength() ? frame.i32(at + 14) : 0;
      into.body = into.content >>> 16;
      into.checksum = into.content & 0xffff;
    } else {
      udp(frame, at, into);
    }
    return Outcome.MEASURED;
  }

  private static int requiredUdpBytes(Frame frame, int at) {
    if (at + UDP_HEADER > frame.capturedLength()) {
      return UDP_HEADER;
    }
    int payload = frame.u16(at + 4) - UDP_HEADER;
    if (hasPort(frame, at, Headers.DNS_PORT)) {
      return UDP_HEADER + (payload >= DNS_HEADER ? 4 : 0);
    }
    return UDP_HEADER + (hasPort(frame, at, NTP_PORT) && payload >= NTP_MESSAGE ? NTP_MESSAGE : 0);
  }

  private static boolean hasPort(Frame frame, int at, int port) {
    return frame.u16(at) == port || frame.u16(at + 2) == port;
  }

  private void udp(Frame frame, int start, Headers into) {
    int at = start + UDP_HEADER;
    int payload = frame.u16(start + 4) - UDP_HEADER;
    into.checksum = frame.u16(start + 6);
    into.content = into.checksum;
    into.body = 0;
    if (hasPort(frame, start, Headers.DNS_PORT)) {
      if (payload >= DNS_HEADER) {
        into.token = frame.u16(at);
        into.kind = frame.u8(at + 2) >> 7 == 1 ? Kind.DNS_REPLY : Kind.DNS_QUERY;
      }
    } else if (hasPort(frame, start, NTP_PORT)) {
      ntp(frame, at, payload >= NTP_MESSAGE ? frame.u8(at) & 7 : 0, into);
    } else {
      isDatagram = true;
      datagram(frame, at, Math.min(payload, frame.capturedLength() - at), into);
    }
  }

  // Modes 3 and 4 are client and server. A symmetric peer (mode 1 or 2) answers only at its own
  // next poll, so its packets are not timed. Their token is used only to identify packets in link
  // measurements.
  private static void ntp(Frame frame, int at, int mode, Headers into) {
    if (mode == 3 || mode == 1) {
      into.token = frame.i64(at + 40);
      into.otherToken = frame.i64(at + 32);
    } else if (mode == 4 || mode == 2) {
      into.token = frame.i64(at + 24);
    }
    into.kind = mode == 3 ? Kind.NTP_QUERY : mode == 4 ? Kind.NTP_REPLY : Kind.OTHER;
  }

  private static void datagram(Frame frame, int at, int availableBytes, Headers into) {
    if (availableBytes < 1) {
      return;
    }
    into.kind = Kind.DATAGRAM;
    into.datagramBytes = 1 + 4 * Math.min(MAX_DATAGRAM_WORDS, (availableBytes - 1) / 4);
    int version = into.datagramBytes > 1 ? frame.i32(at + 1) : 0;
    into.token = (long) frame.u8(at) << 32 | Integer.toUnsignedLong(version);
    for (int word = 1; word < into.datagramBytes; word += 4) {
      into.content = into.content * CONTENT_FOLD + frame.i32(at + word);
      into.body = into.body * CONTENT_FOLD + frame.i32(at + word);
    }
  }
}
