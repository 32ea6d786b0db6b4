package io.p4pulse.packet;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.capture.WifiHeader;

/**
 * Skips the header of one encapsulation, and finds the type of its payload. This is the Java
 * equivalent of tunnel_parser.p4.
 */
final class TunnelParser {
  static final int ERSPAN_1_OR_2 = 0x88be;
  static final int ERSPAN_3 = 0x22eb;
  static final int ETHERNET_IN_IP = 143;

  private static final int MPLS = 0x8847;
  private static final int PPPOE = 0x8864;
  private static final int ETHERNET = 0x6558;
  private static final int UNKNOWN = 0xffff;
  private static final int MAX_LABELS = 8;
  private static final int MAX_GTP_EXTENSIONS = 8;
  private static final int MAX_TZSP_TAGS = 32;

  // The offset and the EtherType of the next layer.
  int at;
  int etherType;
  boolean isTruncatedByMirror;

  private final LayerParser layer;
  private Frame frame = new Frame();
  // Only the first error is kept. After an error every byte reads as 0, which ends all loops.
  private Outcome outcome = Outcome.MEASURED;

  TunnelParser(LayerParser layer) {
    this.layer = layer;
  }

  /**
   * Returns {@code MEASURED} if the header is complete and well-formed, and otherwise the error.
   */
  Outcome parse(Frame given, int start, Encapsulation encapsulation, Headers into) {
    frame = given;
    at = start;
    outcome = Outcome.MEASURED;
    isTruncatedByMirror = false;
    etherType =
        switch (encapsulation) {
          case MPLS -> labels();
          case PPPOE -> pppoe();
          case LLC_SNAP -> readAndSkip(8, 6, 2);
          case IP_IN_IP -> into.protocol == ETHERNET_IN_IP ? ETHERNET : etherTypeFromIpVersion();
          case GRE, ERSPAN -> gre(into);
          case VXLAN -> vxlan(into);
          case GENEVE -> geneve(into);
          case GTP_U -> gtp();
          case TZSP -> tzsp();
          case CAPWAP -> capwap();
        };
    if (etherType == ETHERNET) {
      etherType = readAndSkip(14, 12, 2);
    }
    return outcome;
  }

  private int etherTypeFromIpVersion() {
    return switch (peek(0, 1) >> 4) {
      case 4 -> LinkType.IPV4;
      case 6 -> LinkType.IPV6;
      default -> UNKNOWN;
    };
  }

  private int labels() {
    for (int count = 1; (readAndSkip(4, 2, 1) & 1) == 0 && outcome == Outcome.MEASURED; count++) {
      require(count < MAX_LABELS, Outcome.TOO_MANY_HEADERS);
    }
    if (etherTypeFromIpVersion() != UNKNOWN) {
      return etherTypeFromIpVersion();
    }
    // MPLS does not say whether a pseudowire control word precedes the Ethernet header. The parser
    // assumes one if a known EtherType is at the position that this implies.
    int type = peek(0, 1) >> 4 == 0 ? peek(16, 2) : UNKNOWN;
    boolean hasControlWord =
        type == LinkType.IPV4
            || type == LinkType.IPV6
            || type == 0x8100
            || type == 0x88a8
            || (type == PPPOE && layer.readsMoreThanASwitch);
    skip(hasControlWord ? 4 : 0);
    return ETHERNET;
  }

  // If the first byte of the PPP protocol field is odd, the field is compressed to that one byte.
  private int pppoe() {
    int protocol = peek(6, 2);
    boolean isShort = (protocol & 0x100) != 0;
    skip(isShort ? 7 : 8);
    return switch (isShort ? protocol >> 8 : protocol) {
      case 0x21 -> LinkType.IPV4;
      case 0x57 -> LinkType.IPV6;
      case 0x281 -> MPLS;
      default -> UNKNOWN;
    };
  }

  // The GRE header is followed by a checksum, a key and a sequence number, each only if its flag is
  // set.
  private int gre(Headers into) {
    int flags = peek(0, 1);
    int type = readAndSkip((flags & 0x80) == 0 ? 4 : 8, 2, 2);
    if ((flags & 0x20) != 0) {
      // The last byte of an NVGRE key differs from flow to flow, so it is left out.
      addVni(readAndSkip(4, 0, type == ETHERNET ? 3 : 4), into);
    }
    boolean hasSequenceNumber = (flags & 0x10) != 0;
    skip(hasSequenceNumber ? 4 : 0);
    if (type == ERSPAN_3 || (type == ERSPAN_1_OR_2 && hasSequenceNumber)) {
      // Some switches send one ERSPAN version with the GRE protocol type of the other, so the
      // version field in the ERSPAN header decides.
      int version = peek(0, 1) >> 4;
      type = version == 2 ? ERSPAN_3 : version == 1 ? ERSPAN_1_OR_2 : type;
      hasSequenceNumber = true;
    }
    if (type == ERSPAN_1_OR_2) {
      isTruncatedByMirror = hasSequenceNumber && (readAndSkip(8, 2, 1) & 4) != 0;
      return ETHERNET;
    }
    if (type == ERSPAN_3) {
      isTruncatedByMirror = (peek(2, 1) & 4) != 0;
      int last = readAndSkip(12, 10, 2);
      skip((last & 1) * 8);
      return (last >> 10 & 0x1f) == 2 ? etherTypeFromIpVersion() : ETHERNET;
    }
    return type;
  }

  // If the flag of the generic protocol extension (VXLAN-GPE) is set, the fourth byte gives the
  // next protocol.
  private int vxlan(Headers into) {
    int next = (peek(0, 1) & 4) == 0 ? 3 : peek(3, 1);
    addVni(readAndSkip(8, 4, 3), into);
    return switch (next) {
      case 1 -> LinkType.IPV4;
      case 2 -> LinkType.IPV6;
      case 3 -> ETHERNET;
      case 5 -> layer.readsMoreThanASwitch ? MPLS : UNKNOWN;
      default -> UNKNOWN;
    };
  }

  private int geneve(Headers into) {
    addVni(peek(4, 3), into);
    return readAndSkip(8 + 4 * (peek(0, 1) & 0x3f), 2, 2);
  }

  // If any of the E, S and PN flags is set, the header has four more bytes. The last of them gives
  // the type of the first extension header.
  private int gtp() {
    int flags = readAndSkip(8, 0, 1) & 7;
    int next = flags == 0 ? 0 : readAndSkip(4, 3, 1);
    for (int count = 0; (flags & 4) != 0 && next != 0; count++) {
      require(count < MAX_GTP_EXTENSIONS, Outcome.TOO_MANY_HEADERS);
      int length = 4 * peek(0, 1);
      require(length != 0, Outcome.MALFORMED);
      next = readAndSkip(length, length - 1, 1);
    }
    return etherTypeFromIpVersion();
  }

  // Tag 0 is padding, and tag 1 ends the list. Every other tag has a length and a value.
  private int tzsp() {
    skip(4);
    for (int count = 0, tag = 0; tag != 1 && outcome == Outcome.MEASURED; count++) {
      require(count < MAX_TZSP_TAGS, Outcome.TOO_MANY_HEADERS);
      tag = readAndSkip(1, 0, 1);
      skip(tag > 1 ? 1 + peek(0, 1) : 0);
    }
    return ETHERNET;
  }

  // The CAPWAP header gives its own length in 32-bit words, and says whether the payload is 802.11
  // or Ethernet.
  private int capwap() {
    int word = peek(0, 4);
    int length = 4 * (word >> 19 & 0x1f);
    require(length >= 8, Outcome.MALFORMED);
    skip(length);
    if ((word & 0x100) == 0 || outcome != Outcome.MEASURED) {
      return ETHERNET;
    }
    int start = at;
    boolean isSwapped = WifiHeader.hasSwappedControl(peek(0, 2));
    skip(WifiHeader.end(frame, start, isSwapped) - start);
    return outcome == Outcome.MEASURED ? WifiHeader.etherType(frame, start, isSwapped) : UNKNOWN;
  }

  private static void addVni(int vni, Headers into) {
    into.vnis = into.vnis * LayerParser.KEY_FOLD + vni;
  }

  /**
   * Skips a header of {@code length} bytes, and returns its field at {@code offset}, which is
   * {@code bytes} long.
   */
  private int readAndSkip(int length, int offset, int bytes) {
    int field = peek(offset, bytes);
    skip(length);
    return field;
  }

  private int peek(int offset, int bytes) {
    require(at + offset + bytes <= frame.capturedLength(), Outcome.TRUNCATED);
    int field = 0;
    for (int i = 0; i < bytes && outcome == Outcome.MEASURED; i++) {
      field = field << 8 | frame.u8(at + offset + i);
    }
    return field;
  }

  private void skip(int bytes) {
    at += bytes;
    require(at <= frame.capturedLength(), Outcome.TRUNCATED);
  }

  private void require(boolean condition, Outcome error) {
    if (!condition && outcome == Outcome.MEASURED) {
      outcome = error;
    }
  }
}
