package io.p4pulse.traffic;

import io.p4pulse.traffic.GeneratedPacket.Content;
import io.p4pulse.traffic.GeneratedPacket.Datagram;
import io.p4pulse.traffic.GeneratedPacket.Dns;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Ntp;
import io.p4pulse.traffic.GeneratedPacket.Quic;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.nio.ByteBuffer;

/**
 * Serializes generated packets as Ethernet frames. Checksums and unspecified payload bytes are
 * zero.
 */
public final class FrameWriter {
  private static final int UDP_HEADER = 8;
  private static final int DNS_HEADER = 12;
  private static final int NTP_MESSAGE = 48;
  private static final int QUIC_CONNECTION_ID = 8;
  private static final int OTHER_DATAGRAM = 40;
  private static final byte HOP_LIMIT = 64;

  private FrameWriter() {}

  public static byte[] ethernet(GeneratedPacket packet) {
    Endpoint source = packet.source();
    Endpoint destination = packet.destination();
    Content content = packet.content();
    int length =
        content instanceof Tcp tcp ? 20 + tcp.length() : UDP_HEADER + datagramLength(content);
    byte protocol = (byte) (content instanceof Tcp ? 6 : 17);
    ByteBuffer out = ByteBuffer.allocate(14 + (source.isIpv6() ? 40 : 20) + length);
    out.putShort((short) 0x0200).putInt((int) destination.low());
    out.putShort((short) 0x0200).putInt((int) source.low());
    if (source.isIpv6()) {
      out.putShort((short) 0x86dd).putInt(6 << 28).putShort((short) length);
      out.put(protocol).put(HOP_LIMIT);
      out.putLong(source.high()).putLong(source.low());
      out.putLong(destination.high()).putLong(destination.low());
    } else {
      out.putShort((short) 0x0800).putInt(0x45 << 24 | (20 + length)).putInt(0);
      out.put(HOP_LIMIT).put(protocol).putShort((short) 0);
      out.putInt((int) source.low()).putInt((int) destination.low());
    }
    out.putShort((short) source.port()).putShort((short) destination.port());
    if (content instanceof Tcp tcp) {
      out.putInt(tcp.sequence()).putInt(tcp.acknowledgement());
      out.put((byte) 0x50).put((byte) tcp.flags()).putShort((short) 0xffff);
    } else {
      out.putInt(length << 16);
      writeDatagram(content, out);
    }
    return out.array();
  }

  private static int datagramLength(Content content) {
    return content instanceof Dns
        ? DNS_HEADER
        : content instanceof Ntp ? NTP_MESSAGE : OTHER_DATAGRAM;
  }

  private static void writeDatagram(Content content, ByteBuffer out) {
    if (content instanceof Dns dns) {
      out.putShort((short) dns.id()).putShort((short) (dns.isReply() ? 0x8180 : 0x0100));
    } else if (content instanceof Ntp ntp) {
      // A query's transmit time comes back as the reply's origin time.
      out.putLong(out.position() + (ntp.isReply() ? 24 : 40), ntp.timestamp());
      out.put((byte) (ntp.isReply() ? 0x24 : 0x23));
    } else if (content instanceof Quic quic) {
      out.put((byte) quic.firstByte());
      out.putLong(out.position() + QUIC_CONNECTION_ID, quic.ciphertext());
    } else if (content instanceof Datagram datagram) {
      out.put((byte) 0).putLong(datagram.number());
    }
  }
}
