package io.p4pulse.measure.finecomb;

import io.p4pulse.measure.Network;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds the sync packet, the UDP datagram that opens an interval. It is addressed like the link's
 * packets, so that it takes the same path.
 */
public final class SyncPacket {
  private static final short PORT = 10_465;
  private static final byte VERSION = 1;
  private static final int MAGIC = 0x70347073;
  private static final byte UDP = 17;
  private static final byte HOP_LIMIT = 64;
  // With one byte of padding, an IPv4 frame has Ethernet's minimum length.
  private static final short DATAGRAM_BYTES = 26;
  private static final byte[] OWN_MAC = {2, 0x70, 0x34, 0, 0, 0};

  private SyncPacket() {}

  public static byte[] frame(Link link, long label) {
    boolean isIpv4 = isIpv4(link);
    ByteBuffer out = ByteBuffer.allocate(14 + (isIpv4 ? 20 : 40) + DATAGRAM_BYTES);
    out.put(HexFormat.of().parseHex(link.sync().mac().replaceAll("[:-]", ""))).put(OWN_MAC);
    if (isIpv4) {
      out.putShort((short) 0x0800).putInt(0x45 << 24 | (20 + DATAGRAM_BYTES)).putInt(0x4000);
      out.put(HOP_LIMIT).put(UDP).putShort((short) 0);
    } else {
      out.putShort((short) 0x86dd).putInt(6 << 28).putShort(DATAGRAM_BYTES).put(UDP).put(HOP_LIMIT);
    }
    int addresses = out.position();
    putAddress(out, link.sync().source(), link.filter().source(), isIpv4, 1);
    putAddress(out, link.sync().destination(), link.filter().destination(), isIpv4, 2);
    int datagram = out.position();
    if (isIpv4) {
      out.putShort(addresses - 2, checksum(out, 14, datagram, 0));
    }
    out.putShort(PORT).putShort(PORT).putShort(DATAGRAM_BYTES).putShort((short) 0);
    out.put(VERSION).putInt(MAGIC).putInt((int) link.id()).putLong(label);
    short checksum = checksum(out, addresses, out.capacity(), UDP + DATAGRAM_BYTES);
    return out.putShort(datagram + 6, checksum == 0 ? -1 : checksum).array();
  }

  /**
   * Whether the link's sync packets use IPv4. The sync destination decides, or else the sync
   * source, or else the filter.
   */
  public static boolean isIpv4(Link link) {
    return Stream.concat(
            Stream.ofNullable(link.sync().destination()), Stream.ofNullable(link.sync().source()))
        .findFirst()
        .map(address -> Network.isIpv4(address.address()))
        .orElse(link.filter().allowsIpv4());
  }

  // If there is no suitable prefix, an address that is reserved for documentation is used.
  private static void putAddress(
      ByteBuffer out, @Nullable Network given, @Nullable Network prefix, boolean isIpv4, int host) {
    Network network = given != null ? given : prefix;
    if (network == null
        || Network.isIpv4(network.address()) != isIpv4
        || network.length() == (isIpv4 ? Network.ALL_IPV4.length() : 0)) {
      network = Network.parse((isIpv4 ? "192.0.2." : "2001:db8::") + host);
    }
    BigInteger address =
        network.length() < Network.BITS ? network.address().setBit(0) : network.address();
    if (isIpv4) {
      out.putInt(address.intValue());
    } else {
      out.putLong(address.shiftRight(64).longValue()).putLong(address.longValue());
    }
  }

  private static short checksum(ByteBuffer bytes, int from, int to, int start) {
    int sum = start;
    for (int at = from; at < to; at += 2) {
      sum += bytes.getChar(at);
    }
    sum = (sum & 0xffff) + (sum >> 16);
    return (short) ~(sum + (sum >> 16));
  }
}
