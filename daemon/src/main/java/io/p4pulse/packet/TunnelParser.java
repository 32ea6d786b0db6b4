package io.p4pulse.packet;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.capture.WifiHeader;

/** Steps over the header of one encapsulation: the twin of tunnel_parser.p4. */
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

  // Where the next layer starts, and what it is.
  int at;
  int etherType;
  boolean isCutByMirror;

  private final LayerParser layer;
  private Frame frame = new Frame();
  // The first fault counts. After it every byte reads as 0, which ends each loop.
  private Outcome outcome = Outcome.MEASURED;

  TunnelParser(LayerParser layer) {
    this.layer = layer;
  }

  /** Returns MEASURED if the header is sound. */
  Outcome parse(Frame given, int start, Encapsulation encapsulation, Headers into) {
    frame = given;
    at = start;
    outcome = Outcome.MEASURED;
    isCutByMirror = false;
    etherType =
        switch (encapsulation) {
          case MPLS -> labels();
          case PPPOE -> pppoe();
          case LLC_SNAP -> take(8, 6, 2);
          case IP_IN_IP -> into.protocol == ETHERNET_IN_IP ? ETHERNET : bareIp();
          case GRE, ERSPAN -> gre(into);
          case VXLAN -> vxlan(into);
          case GENEVE -> geneve(into);
          case GTP_U -> gtp();
          case TZSP -> tzsp();
          case CAPWAP -> capwap();
        };
    if (etherType == ETHERNET) {
      etherType = take(14, 12, 2);
    }
    return outcome;
  }

  private int bareIp() {
    return switch (peek(0, 1) >> 4) {
      case 4 -> LinkType.IPV4;
      case 6 -> LinkType.IPV6;
      default -> UNKNOWN;
    };
  }

  private int labels() {
    for (int count = 1; (take(4, 2, 1) & 1) == 0 && outcome == Outcome.MEASURED; count++) {
      demand(count < MAX_LABELS, Outcome.TOO_MANY_HEADERS);
    }
    if (bareIp() != UNKNOWN) {
      return bareIp();
    }
    // Nothing says whether a control word comes first, but for where an EtherType makes sense.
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

  // An odd byte is a protocol number in its short form.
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

  // A checksum, a key and a sequence number follow, each if its flag is set.
  private int gre(Headers into) {
    int flags = peek(0, 1);
    int type = take((flags & 0x80) == 0 ? 4 : 8, 2, 2);
    if ((flags & 0x20) != 0) {
      // The last byte of NVGRE's key differs from flow to flow.
      addVni(take(4, 0, type == ETHERNET ? 3 : 4), into);
    }
    boolean isNumbered = (flags & 0x10) != 0;
    skip(isNumbered ? 4 : 0);
    if (type == ERSPAN_3 || (type == ERSPAN_1_OR_2 && isNumbered)) {
      // Some switches give one version the GRE type of the other, so the header decides.
      int version = peek(0, 1) >> 4;
      type = version == 2 ? ERSPAN_3 : version == 1 ? ERSPAN_1_OR_2 : type;
      isNumbered = true;
    }
    if (type == ERSPAN_1_OR_2) {
      isCutByMirror = isNumbered && (take(8, 2, 1) & 4) != 0;
      return ETHERNET;
    }
    if (type == ERSPAN_3) {
      isCutByMirror = (peek(2, 1) & 4) != 0;
      int last = take(12, 10, 2);
      skip((last & 1) * 8);
      return (last >> 10 & 0x1f) == 2 ? bareIp() : ETHERNET;
    }
    return type;
  }

  // With the flag of its generic protocol extension, the fourth byte says what follows.
  private int vxlan(Headers into) {
    int next = (peek(0, 1) & 4) == 0 ? 3 : peek(3, 1);
    addVni(take(8, 4, 3), into);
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
    return take(8 + 4 * (peek(0, 1) & 0x3f), 2, 2);
  }

  // Any of three flags adds four bytes, of which the last names the first extension.
  private int gtp() {
    int flags = take(8, 0, 1) & 7;
    int next = flags == 0 ? 0 : take(4, 3, 1);
    for (int count = 0; (flags & 4) != 0 && next != 0; count++) {
      demand(count < MAX_GTP_EXTENSIONS, Outcome.TOO_MANY_HEADERS);
      int length = 4 * peek(0, 1);
      demand(length != 0, Outcome.MALFORMED);
      next = take(length, length - 1, 1);
    }
    return bareIp();
  }

  // Tag 0 is padding and tag 1 the end. Any other has a length and a value.
  private int tzsp() {
    skip(4);
    for (int count = 0, tag = 0; tag != 1 && outcome == Outcome.MEASURED; count++) {
      demand(count < MAX_TZSP_TAGS, Outcome.TOO_MANY_HEADERS);
      tag = take(1, 0, 1);
      skip(tag > 1 ? 1 + peek(0, 1) : 0);
    }
    return ETHERNET;
  }

  // The header gives its own length in words, and says whether 802.11 follows or Ethernet.
  private int capwap() {
    int word = peek(0, 4);
    int length = 4 * (word >> 19 & 0x1f);
    demand(length >= 8, Outcome.MALFORMED);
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

  /** Skips a header of some length, and returns one of its fields. */
  private int take(int length, int offset, int bytes) {
    int field = peek(offset, bytes);
    skip(length);
    return field;
  }

  private int peek(int offset, int bytes) {
    demand(at + offset + bytes <= frame.capturedLength(), Outcome.TRUNCATED);
    int field = 0;
    for (int i = 0; i < bytes && outcome == Outcome.MEASURED; i++) {
      field = field << 8 | frame.u8(at + offset + i);
    }
    return field;
  }

  private void skip(int bytes) {
    at += bytes;
    demand(at <= frame.capturedLength(), Outcome.TRUNCATED);
  }

  private void demand(boolean holds, Outcome otherwise) {
    if (!holds && outcome == Outcome.MEASURED) {
      outcome = otherwise;
    }
  }
}
