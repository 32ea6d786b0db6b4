package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;

/** The twin of parser.p4, for any link type. It says where a frame's headers are. */
final class FrameParser {
  static final int TCP = 6;
  static final int UDP = 17;

  private static final int MAX_VLAN_TAGS = 8;
  private static final int MAX_IPV6_EXTENSIONS = 8;
  private static final int NO_TRANSPORT = -1;
  private static final int FRAGMENT = 44;
  private static final int AUTHENTICATION = 51;
  private static final int DNS_PORT = 53;
  private static final int NTP_PORT = 123;
  private static final int TCP_UP_TO_FLAGS = 14;
  private static final int UDP_HEADER = 8;
  private static final int DNS_HEADER = 12;
  private static final int NTP_MESSAGE = 48;
  private static final int DATAGRAM_WORDS = 7;

  boolean isIpv6;
  int ipOffset;
  int transportOffset;
  int protocol;
  boolean isLaterFragment;
  boolean isDns;
  boolean isNtp;

  /** How many bytes the P4 reads of a datagram that is neither DNS nor NTP: 0, or 1 and words. */
  int datagramBytes;

  /** Returns MEASURED for an IP packet whose headers are all there. */
  Outcome parse(Frame frame, LinkType link) {
    ipOffset = link.headerLength(frame);
    if (ipOffset > frame.capturedLength()) {
      return Outcome.TRUNCATED;
    }
    int etherType = link.etherType(frame);
    for (int tags = 0; etherType == 0x8100 || etherType == 0x88a8 || etherType == 0x9100; tags++) {
      if (tags == MAX_VLAN_TAGS) {
        return Outcome.TOO_MANY_HEADERS;
      }
      ipOffset += 4;
      if (ipOffset > frame.capturedLength()) {
        return Outcome.TRUNCATED;
      }
      etherType = frame.u16(ipOffset - 2);
    }
    isLaterFragment = false;
    isDns = false;
    isNtp = false;
    datagramBytes = 0;
    isIpv6 = etherType == LinkType.IPV6;
    if (isIpv6) {
      return ipv6(frame);
    }
    return etherType == LinkType.IPV4 ? ipv4(frame) : Outcome.OTHER_PROTOCOL;
  }

  private Outcome ipv4(Frame frame) {
    if (ipOffset + 20 > frame.capturedLength()) {
      return Outcome.TRUNCATED;
    }
    int words = frame.u8(ipOffset) & 0xf;
    if (frame.u8(ipOffset) >> 4 != 4 || words < 5) {
      return Outcome.MALFORMED;
    }
    transportOffset = ipOffset + 4 * words;
    if (transportOffset > frame.capturedLength()) {
      return Outcome.TRUNCATED;
    }
    protocol = frame.u8(ipOffset + 9);
    isLaterFragment = (frame.u16(ipOffset + 6) & 0x1fff) != 0;
    return transport(frame);
  }

  private Outcome ipv6(Frame frame) {
    transportOffset = ipOffset + 40;
    if (transportOffset > frame.capturedLength()) {
      return Outcome.TRUNCATED;
    }
    if (frame.u8(ipOffset) >> 4 != 6) {
      return Outcome.MALFORMED;
    }
    protocol = frame.u8(ipOffset + 6);
    for (int count = 0; !isLaterFragment && isExtension(protocol); count++) {
      int at = transportOffset;
      if (at + 4 > frame.capturedLength()) {
        return Outcome.TRUNCATED;
      }
      if (count == MAX_IPV6_EXTENSIONS) {
        return Outcome.TOO_MANY_HEADERS;
      }
      transportOffset +=
          switch (protocol) {
            case FRAGMENT -> 8;
            case AUTHENTICATION -> (frame.u8(at + 1) + 2) * 4;
            default -> (frame.u8(at + 1) + 1) * 8;
          };
      if (transportOffset > frame.capturedLength()) {
        return Outcome.TRUNCATED;
      }
      isLaterFragment = protocol == FRAGMENT && frame.u16(at + 2) >> 3 != 0;
      protocol = frame.u8(at);
    }
    return transport(frame);
  }

  private static boolean isExtension(int next) {
    return next == 0 || next == 43 || next == 60 || next == FRAGMENT || next == AUTHENTICATION;
  }

  private Outcome transport(Frame frame) {
    if (isLaterFragment) {
      protocol = NO_TRANSPORT;
    }
    int needed = protocol == TCP ? TCP_UP_TO_FLAGS : protocol == UDP ? UDP_HEADER : 0;
    if (protocol == UDP && transportOffset + UDP_HEADER <= frame.capturedLength()) {
      int source = frame.u16(transportOffset);
      int destination = frame.u16(transportOffset + 2);
      int payload = frame.u16(transportOffset + 4) - UDP_HEADER;
      if (source == DNS_PORT || destination == DNS_PORT) {
        isDns = payload >= DNS_HEADER;
        needed += isDns ? 4 : 0;
      } else if (source == NTP_PORT || destination == NTP_PORT) {
        isNtp = payload >= NTP_MESSAGE;
        needed += isNtp ? NTP_MESSAGE : 0;
      } else {
        int present = Math.min(payload, frame.capturedLength() - transportOffset - UDP_HEADER);
        datagramBytes = present < 1 ? 0 : 1 + 4 * Math.min(DATAGRAM_WORDS, (present - 1) / 4);
      }
    }
    return transportOffset + needed > frame.capturedLength() ? Outcome.TRUNCATED : Outcome.MEASURED;
  }
}
