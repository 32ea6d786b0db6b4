package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;

/** The twin of intake.p4. */
final class Intake {
  private static final long IPV4_MAPPED = 0xffffL << 32;
  private static final int CONTENT_FOLD = 0x9e3779b1;

  private final FrameParser parser;
  private final long[] tally;
  private boolean acceptShortFrames;

  Intake(Registers registers, Tables tables, FrameParser parser) {
    this.parser = parser;
    tally = registers.wide("intake.tally", Outcome.values().length);
    tables.declareSettings(
        "intake", settings -> acceptShortFrames = settings.get("accept_short_frames") == 1);
  }

  @SuppressWarnings("EnumOrdinal") // The P4 program fixes the order of the outcomes.
  void apply(Frame frame, Packet packet) {
    packet.kind = Packet.Kind.OTHER;
    packet.isSoundIp = false;
    Registers.add(tally, describe(frame, packet).ordinal(), 1);
  }

  private Outcome describe(Frame frame, Packet packet) {
    LinkType link = frame.link();
    if (link == null) {
      return Outcome.UNKNOWN_LINK;
    }
    if (frame.time() == Frame.NO_TIME) {
      return Outcome.BAD_TIME;
    }
    Outcome parsed = parser.parse(frame, link);
    if (parsed != Outcome.MEASURED) {
      return parsed;
    }
    packet.time = frame.time();
    describeIp(frame, parser, packet);

    int at = parser.transportOffset;
    boolean isTcp = parser.protocol == FrameParser.TCP;
    boolean isUdp = parser.protocol == FrameParser.UDP;
    int headerLength = isTcp ? (frame.u8(at + 12) >> 4) * 4 : isUdp ? 8 : 0;
    long ipEnd = parser.ipOffset + packet.ipLength;
    if (at + headerLength > ipEnd || (isTcp && headerLength < 20)) {
      return Outcome.MALFORMED;
    }
    if (ipEnd > frame.wireLength() && !acceptShortFrames) {
      return Outcome.SHORT_FRAME;
    }
    packet.isSoundIp = true;
    packet.token = 0;
    if (!isTcp && !isUdp) {
      packet.sourcePort = 0;
      packet.destinationPort = 0;
      packet.content =
          at + 8 <= frame.capturedLength() ? frame.i32(at) * CONTENT_FOLD + frame.i32(at + 4) : 0;
      return parser.isLaterFragment ? Outcome.LATER_FRAGMENT : Outcome.OTHER_PROTOCOL;
    }
    packet.sourcePort = frame.u16(at);
    packet.destinationPort = frame.u16(at + 2);
    if (isTcp) {
      packet.kind = Packet.Kind.TCP;
      packet.payloadLength = (int) (ipEnd - at - headerLength);
      packet.sequence = frame.i32(at + 4);
      packet.acknowledgement = frame.i32(at + 8);
      packet.flags = frame.u8(at + 13);
      packet.content = at + 18 <= frame.capturedLength() ? frame.i32(at + 14) : 0;
    } else {
      packet.content = frame.u16(at + 6);
      describeDatagram(frame, at + headerLength, packet);
    }
    return Outcome.MEASURED;
  }

  static void describeIp(Frame frame, FrameParser parser, Packet packet) {
    int at = parser.ipOffset;
    int length;
    if (parser.isIpv6) {
      packet.sourceHigh = frame.i64(at + 8);
      packet.sourceLow = frame.i64(at + 16);
      packet.destinationHigh = frame.i64(at + 24);
      packet.destinationLow = frame.i64(at + 32);
      length = frame.u16(at + 4) == 0 ? 0 : frame.u16(at + 4) + 40;
    } else {
      packet.sourceHigh = 0;
      packet.sourceLow = IPV4_MAPPED | Integer.toUnsignedLong(frame.i32(at + 12));
      packet.destinationHigh = 0;
      packet.destinationLow = IPV4_MAPPED | Integer.toUnsignedLong(frame.i32(at + 16));
      length = frame.u16(at + 2);
    }
    packet.ipId = parser.isIpv6 ? 0 : frame.u16(at + 4);
    // Segmentation offload leaves the IP length at 0.
    packet.ipLength = length == 0 ? frame.wireLength() - at : length;
  }

  private void describeDatagram(Frame frame, int at, Packet packet) {
    if (parser.isDns) {
      packet.token = frame.u16(at);
      packet.kind = frame.u8(at + 2) >> 7 == 1 ? Packet.Kind.DNS_REPLY : Packet.Kind.DNS_QUERY;
    } else if (parser.isNtp) {
      int mode = frame.u8(at) & 7;
      if (mode == 3 || mode == 1) {
        packet.kind = Packet.Kind.NTP_QUERY;
        packet.token = frame.i64(at + 40);
      } else if (mode == 4 || mode == 2) {
        packet.kind = Packet.Kind.NTP_REPLY;
        packet.token = frame.i64(at + 24);
      }
    } else if (parser.datagramBytes > 0) {
      packet.kind = Packet.Kind.DATAGRAM;
      int version = parser.datagramBytes > 1 ? frame.i32(at + 1) : 0;
      packet.token = (long) frame.u8(at) << 32 | Integer.toUnsignedLong(version);
      for (int word = 1; word < parser.datagramBytes; word += 4) {
        packet.content = packet.content * CONTENT_FOLD + frame.i32(at + word);
      }
    }
  }
}
