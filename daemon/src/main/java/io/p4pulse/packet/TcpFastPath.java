package io.p4pulse.packet;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;

/**
 * A fast path for the most common kind of frame: a well-formed TCP segment in IPv4 without IP
 * options, directly on Ethernet.
 */
final class TcpFastPath {
  private static final int IP = 14;
  private static final int TCP = IP + 20;
  private static final int END = TCP + 20;

  private TcpFastPath() {}

  /**
   * Sets the same fields as {@link LayerParser} would, and returns true. For any other kind of
   * frame, it changes nothing and returns false.
   */
  static boolean parse(Frame frame, Headers into) {
    if (frame.link() != LinkType.ETHERNET || frame.capturedLength() < END) {
      return false;
    }
    long start = frame.i64(IP - 2);
    int fragmentAndProtocol = frame.i32(IP + 6) & 0x3fff00ff;
    long end = frame.i64(TCP + 12);
    int length = (int) start >>> 16;
    int headerLength = (int) (end >>> 60) * 4;
    int payloadLength = length - 20 - headerLength;
    if (start >>> 40 != (LinkType.IPV4 << 8 | 0x45)
        || fragmentAndProtocol != Headers.TCP
        || (headerLength - 20 | payloadLength) < 0
        || IP + length > frame.wireLength()) {
      return false;
    }
    long addresses = frame.i64(IP + 12);
    long portsAndSequence = frame.i64(TCP);
    into.kind = Headers.Kind.TCP;
    into.isSoundIp = true;
    into.isIpv6 = false;
    into.sourceHigh = 0;
    into.sourceLow = LayerParser.IPV4_MAPPED | addresses >>> 32;
    into.destinationHigh = 0;
    into.destinationLow = LayerParser.IPV4_MAPPED | (addresses & 0xffffffffL);
    into.ipLength = length;
    into.ipId = (int) start & 0xffff;
    into.protocol = Headers.TCP;
    into.ipOffset = IP;
    into.transportOffset = TCP;
    into.sourcePort = (int) (portsAndSequence >>> 48);
    into.destinationPort = (int) (portsAndSequence >>> 32) & 0xffff;
    into.payloadLength = payloadLength;
    into.sequence = (int) portsAndSequence;
    into.acknowledgement = frame.i32(TCP + 8);
    into.flags = (int) (end >>> 48) & 0xff;
    into.content = (int) (end >>> 16);
    into.body = into.content >>> 16;
    into.checksum = into.content & 0xffff;
    into.token = 0;
    into.datagramBytes = 0;
    return true;
  }
}
