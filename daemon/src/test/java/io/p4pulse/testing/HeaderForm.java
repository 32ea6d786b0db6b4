package io.p4pulse.testing;

import java.util.Arrays;
import java.util.function.UnaryOperator;

/** Ways to vary the headers of a plain Ethernet frame that change none of its delays. */
public enum HeaderForm {
  PLAIN(frame -> frame),
  VLAN(frame -> frame.spliced(12, 0, "8100000b")),
  STACKED_VLANS(frame -> frame.spliced(12, 0, "88a80001910000028100000b")),
  IP_OPTIONS(HeaderForm::ipOptions),
  IPV6_EXTENSIONS(HeaderForm::ipv6Extensions),
  TCP_OPTIONS(HeaderForm::tcpOptions),
  ECN(HeaderForm::ecn),
  PADDING(frame -> frame.with(Arrays.copyOf(frame.bytes(), Math.max(60, frame.length()) + 4))),
  SHORT_SNAP(frame -> isTcp(frame) ? frame.snapped(transport(frame) + 14) : frame),
  IP_LENGTH_ZERO(frame -> frame.withU16(lengthField(frame), 0)),
  IP_LENGTH_ZERO_AND_SHORT_SNAP(frame -> frame.withU16(lengthField(frame), 0).snapped(110));

  private final UnaryOperator<Wire> change;

  HeaderForm(UnaryOperator<Wire> change) {
    this.change = change;
  }

  public Wire apply(Wire plain) {
    return change.apply(plain);
  }

  private static Wire ipOptions(Wire frame) {
    return isIpv6(frame)
        ? frame
        : longer(frame, 8).withU8(14, 0x47).spliced(34, 0, "9404000001010100");
  }

  // Hop-by-hop, routing, a first fragment, authentication, destination options.
  private static Wire ipv6Extensions(Wire frame) {
    if (!isIpv6(frame)) {
      return frame;
    }
    String chain =
        "2b00010400000000"
            + ("2c02" + "00".repeat(22))
            + "3300000000000001"
            + ("3c02" + "00".repeat(14))
            + String.format("%02x00010400000000", frame.u8(20));
    return longer(frame, chain.length() / 2).withU8(20, 0).spliced(54, 0, chain);
  }

  private static Wire tcpOptions(Wire frame) {
    int at = transport(frame);
    return isTcp(frame)
        ? longer(frame, 12).withU8(at + 12, 0x80).spliced(at + 20, 0, "0101080a0000000100000002")
        : frame;
  }

  private static Wire ecn(Wire frame) {
    Wire marked = frame.withU8(15, isIpv6(frame) ? 0x30 : 0x03);
    int flags = transport(frame) + 13;
    return isTcp(frame)
        ? marked.withU8(flags, frame.u8(flags) | 0xc0).withU8(flags - 1, 0x51)
        : marked;
  }

  private static Wire longer(Wire frame, int bytes) {
    return frame.withU16(lengthField(frame), frame.u16(lengthField(frame)) + bytes);
  }

  static boolean isIpv6(Wire frame) {
    return frame.u16(12) == 0x86dd;
  }

  private static boolean isTcp(Wire frame) {
    return frame.u8(isIpv6(frame) ? 20 : 23) == 6;
  }

  private static int lengthField(Wire frame) {
    return isIpv6(frame) ? 18 : 16;
  }

  private static int transport(Wire frame) {
    return isIpv6(frame) ? 54 : 34;
  }
}
