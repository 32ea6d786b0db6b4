package io.p4pulse.packet;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Identifies the encapsulation that follows the layer that was just parsed. This is the Java
 * equivalent of tunnels.p4.
 */
final class TunnelFinder {
  private static final int MAX_802_3_LENGTH = 1500;
  private static final int UDP_HEADER = 8;
  private static final int NO_ENCAPSULATION = 0;
  private static final int GRE_IN_UDP_PORT = 4754;
  private static final int CAPWAP_PORT = 5247;
  private static final int CAPWAP_FRAGMENT = 0x80;
  private static final int CAPWAP_KEEP_ALIVE = 0x08;
  private static final List<Encapsulation> ALL = List.of(Encapsulation.values());

  private final LayerParser layer;
  // For each UDP port, the number of its encapsulation plus 1, or 0 if it has none.
  private byte[] byPort = {};

  /** The offset of the header of the encapsulation that was found. */
  int innerOffset;

  TunnelFinder(LayerParser layer) {
    this.layer = layer;
  }

  void expect(Map<Integer, Encapsulation> ports) {
    byPort = new byte[ports.keySet().stream().mapToInt(port -> port + 1).max().orElse(0)];
    ports.forEach((port, encapsulation) -> byPort[port] = (byte) (encapsulation.number() + 1));
  }

  /**
   * Returns the next encapsulation, or null if there is none that can be decapsulated. If there is
   * one that cannot be decapsulated, the reason is stored in {@link Headers#unopened}.
   */
  @Nullable Encapsulation find(Frame frame, Headers headers) {
    if (!headers.isSoundIp) {
      innerOffset = headers.ipOffset;
      return overLink(layer.etherType, firstBytes(frame), headers);
    }
    innerOffset = headers.transportOffset;
    if (headers.protocol != Headers.UDP) {
      return overIp(headers.protocol, firstBytes(frame), headers);
    }
    int length = frame.u16(innerOffset + 4);
    innerOffset += UDP_HEADER;
    return layer.isDatagram && length > 2 * UDP_HEADER ? overUdp(frame, length, headers) : null;
  }

  private long firstBytes(Frame frame) {
    return innerOffset + Long.BYTES <= frame.capturedLength() ? frame.i64(innerOffset) : 0;
  }

  private static @Nullable Encapsulation overLink(int type, long start, Headers headers) {
    if (type <= MAX_802_3_LENGTH) {
      boolean isSnap = start >>> 16 == 0xaaaa03000000L || start >>> 16 == 0xaaaa030000f8L;
      return isSnap ? Encapsulation.LLC_SNAP : null;
    }
    return switch (type) {
      case 0x8847, 0x8848 -> Encapsulation.MPLS;
      case 0x8864 -> Encapsulation.PPPOE;
      case LinkType.ENCRYPTED -> markUnopened(Unopened.ENCRYPTED, headers);
      // PBB, TRILL and NSH.
      case 0x88e7, 0x22f3, 0x894f -> markUnopened(Unopened.UNSUPPORTED, headers);
      default -> null;
    };
  }

  private @Nullable Encapsulation overIp(int protocol, long start, Headers headers) {
    if (protocol == 47 && isGre(start)) {
      return greOrErspan(start);
    }
    if (protocol == TunnelParser.ETHERNET_IN_IP && layer.readsMoreThanASwitch) {
      return Encapsulation.IP_IN_IP;
    }
    return switch (protocol) {
      case 4, 41 -> Encapsulation.IP_IN_IP;
      case 50 -> markUnopened(Unopened.ENCRYPTED, headers);
      // PPTP, EtherIP, L2TP and MPLS.
      case 47, 97, 115, 137 -> markUnopened(Unopened.UNSUPPORTED, headers);
      default -> null;
    };
  }

  // An ordinary flow may use a tunnel's port by chance, so the header must also look like that
  // tunnel's header.
  private @Nullable Encapsulation overUdp(Frame frame, int length, Headers headers) {
    boolean isTruncated = innerOffset + Long.BYTES >= frame.capturedLength();
    long start = isTruncated ? 0 : frame.i64(innerOffset);
    int port = headers.destinationPort;
    int expected = port < byPort.length ? byPort[port] : NO_ENCAPSULATION;
    if (expected != NO_ENCAPSULATION
        && (isTruncated || matchesIgnoringReservedBits(ALL.get(expected - 1), start))) {
      return ALL.get(expected - 1);
    }
    if (layer.readsMoreThanASwitch && !isTruncated) {
      if (port == GRE_IN_UDP_PORT && isGre(start)) {
        return greOrErspan(start);
      }
      if (hasPort(headers, CAPWAP_PORT) && start >>> 56 <= 1) {
        return capwap(start, headers);
      }
    }
    if ((start & 0xffffffff000000ffL) == 0x0800000000000000L
        || (start & 0xc0ffffff000000ffL) == 0x0000655800000000L
        || (matchesHeader(Encapsulation.GTP_U, start)
            && (start >>> 32 & 0xffff) == length - 2 * UDP_HEADER)
        || matchesHeader(Encapsulation.TZSP, start)) {
      return markUnopened(Unopened.OTHER_PORT, headers);
    }
    // IPsec, OpenVPN and WireGuard are encrypted. The ports after them are those of L2TP, CAPWAP
    // and MPLS in UDP.
    if (hasPort(headers, 4500) || hasPort(headers, 1194) || start >>> 32 == 0x04000000) {
      return markUnopened(Unopened.ENCRYPTED, headers);
    }
    boolean isUnsupported = port == 1701 || hasPort(headers, CAPWAP_PORT) || port == 6635;
    return isUnsupported ? markUnopened(Unopened.UNSUPPORTED, headers) : null;
  }

  // Only GRE version 0 without the routing flag is supported.
  private static boolean isGre(long start) {
    return (start >>> 48 & 0x4007) == 0;
  }

  private static Encapsulation greOrErspan(long start) {
    int type = (int) (start >>> 32) & 0xffff;
    boolean isMirror = type == TunnelParser.ERSPAN_1_OR_2 || type == TunnelParser.ERSPAN_3;
    return isMirror ? Encapsulation.ERSPAN : Encapsulation.GRE;
  }

  // A first byte of 1 means that the payload is encrypted with DTLS. The flags mark keep-alives,
  // and fragments made by CAPWAP itself.
  private static @Nullable Encapsulation capwap(long start, Headers headers) {
    if (start >>> 56 == 1) {
      return markUnopened(Unopened.ENCRYPTED, headers);
    }
    int flags = (int) (start >>> 32);
    if ((flags & CAPWAP_FRAGMENT) != 0) {
      return markUnopened(Unopened.UNSUPPORTED, headers);
    }
    return (flags & CAPWAP_KEEP_ALIVE) != 0 ? null : Encapsulation.CAPWAP;
  }

  // A receiver must ignore the reserved bits, so they are not checked on the tunnel's configured
  // port.
  private static boolean matchesIgnoringReservedBits(Encapsulation encapsulation, long start) {
    long reserved =
        switch (encapsulation) {
          case VXLAN -> 0x70L << 56;
          case GENEVE -> 0x3fL << 48;
          default -> 0;
        };
    return matchesHeader(encapsulation, start & ~reserved);
  }

  private static boolean matchesHeader(Encapsulation encapsulation, long start) {
    return switch (encapsulation) {
      case VXLAN -> (start >>> 56 & 0x78) == 0x08;
      case GENEVE -> (start >>> 48 & 0xc03f) == 0;
      case GTP_U -> (start >>> 48 & 0xf0ff) == 0x30ff;
      case TZSP -> (start >>> 32 & 0xfffeffffL) == 0x01000001;
      default -> false;
    };
  }

  private static boolean hasPort(Headers headers, int port) {
    return headers.sourcePort == port || headers.destinationPort == port;
  }

  private static @Nullable Encapsulation markUnopened(Unopened reason, Headers headers) {
    headers.unopened = reason;
    return null;
  }
}
