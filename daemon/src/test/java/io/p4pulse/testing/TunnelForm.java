package io.p4pulse.testing;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;

/** Ways to wrap an Ethernet frame that has no tags. Each gives an Ethernet frame again. */
public enum TunnelForm {
  MPLS("mpls", frame -> overLink("8847" + "00064140", packet(frame))),
  MPLS_STACK("mpls", frame -> overLink("8848" + "00064040".repeat(7) + "00002140", packet(frame))),
  PSEUDOWIRE("mpls", frame -> overLink("8847" + "00064140", frame)),
  PSEUDOWIRE_WITH_CONTROL_WORD("mpls", frame -> overLink("8847" + "00064140" + "00000007", frame)),
  PPPOE(
      "pppoe",
      frame -> overLink("8864" + "110000010000" + byVersion(frame, "0021", "0057"), packet(frame))),
  PPPOE_SHORT(
      "pppoe",
      frame -> overLink("8864" + "110000010000" + byVersion(frame, "21", "57"), packet(frame))),
  LLC_SNAP("llc_snap", frame -> overLink("05dc" + "aaaa03000000" + type(frame), packet(frame))),
  IP_IN_IPV4("ip_in_ip", frame -> ip(false, HeaderForm.isIpv6(frame) ? 41 : 4, "", packet(frame))),
  IP_IN_IPV6("ip_in_ip", frame -> ip(true, HeaderForm.isIpv6(frame) ? 41 : 4, "", packet(frame))),
  GRE("gre", frame -> ip(false, 47, "0000" + type(frame), packet(frame))),
  GRE_WITH_ALL_FIELDS(
      "gre",
      frame ->
          ip(true, 47, "b000" + type(frame) + "00000000" + "00000009" + "00000001", packet(frame))),
  NVGRE(
      "gre",
      frame -> ip(false, 47, "20006558" + "000007%02x".formatted(frame.length() & 255), frame)),
  ERSPAN_1("erspan", frame -> ip(false, 47, "000088be", frame)),
  ERSPAN_2("erspan", frame -> ip(false, 47, "100088be00000001" + "1000000100000000", frame)),
  ERSPAN_2_CUT(
      "erspan", frame -> ip(false, 47, "100088be00000001" + "1000040100000000", cut(frame))),
  ERSPAN_3(
      "erspan", frame -> ip(false, 47, "100022eb00000001" + "200000010000000000000000", frame)),
  ERSPAN_3_OF_IP(
      "erspan",
      frame ->
          ip(true, 47, "000022eb" + "200000010000000000000801" + "00".repeat(8), packet(frame))),
  VXLAN("vxlan", frame -> udp(false, 4789, "0800000000000500", frame)),
  VXLAN_OF_LINUX("vxlan", frame -> udp(true, 8472, "8800002a00000600", frame)),
  VXLAN_GPE(
      "vxlan",
      frame ->
          udp(false, 4790, "0c0000" + byVersion(frame, "01", "02") + "00000500", packet(frame))),
  GENEVE("geneve", frame -> udp(false, 6081, "0000655800000500", frame)),
  GENEVE_WITH_OPTIONS(
      "geneve",
      frame ->
          udp(
              true,
              6081,
              "0340" + type(frame) + "00000500" + "01028002" + "11".repeat(8),
              packet(frame))),
  GTP_U("gtp_u", frame -> udp(false, 2152, "30ff000000000007", packet(frame))),
  GTP_U_NUMBERED(
      "gtp_u", frame -> udp(false, 2152, "32ff000000000007" + "00010085", packet(frame))),
  GTP_U_WITH_EXTENSIONS(
      "gtp_u",
      frame ->
          udp(
              true,
              2152,
              "34ff000000000007" + "00000085" + "01100940" + "0211111111111100",
              packet(frame))),
  TZSP("tzsp", frame -> udp(false, 37_008, "01000001" + "01", frame)),
  TZSP_WITH_TAGS("tzsp", frame -> udp(false, 37_008, "01010001" + "00" + "29020040" + "01", frame));

  private static final String MACS = "020000000001020000000002";

  private final String key;
  private final UnaryOperator<Wire> wrap;

  TunnelForm(String key, UnaryOperator<Wire> wrap) {
    this.key = key;
    this.wrap = wrap;
  }

  /** The tunnel's name in the counts. */
  public String key() {
    return key;
  }

  /** Whether the result is an IP packet again, which any other tunnel can carry. */
  public boolean runsOverIp() {
    return compareTo(IP_IN_IPV4) >= 0;
  }

  public Wire apply(Wire plain) {
    return wrap.apply(plain);
  }

  public static Wire udp(boolean isIpv6, int port, String header, Wire inner) {
    int length = 8 + header.length() / 2 + inner.length();
    return ip(isIpv6, 17, "c001%04x%04x0000".formatted(port, length) + header, inner);
  }

  public static Wire ip(boolean isIpv6, int protocol, String header, Wire inner) {
    int length = header.length() / 2 + inner.length();
    String address = "20010db8" + "00".repeat(11);
    return overLink(
        (isIpv6
                ? "86dd60000000%04x%02x40%s01%s02".formatted(length, protocol, address, address)
                : "08004500%04x0000000040%02x0000cb007101cb007102".formatted(20 + length, protocol))
            + header,
        inner);
  }

  /**
   * Cuts an IP packet with a plain header into fragments of {@code size} bytes, a multiple of 8.
   */
  public static List<Wire> fragments(Wire frame, int size, int id) {
    boolean isIpv6 = HeaderForm.isIpv6(frame);
    int start = isIpv6 ? 54 : 34;
    int total = frame.length() - start;
    List<Wire> parts = new ArrayList<>();
    for (int offset = 0; offset < total; offset += size) {
      int length = Math.min(size, total - offset);
      int more = offset + length < total ? 1 : 0;
      Wire part =
          frame.spliced(
              start,
              total,
              Arrays.copyOfRange(frame.bytes(), start + offset, start + offset + length));
      parts.add(
          isIpv6
              ? part.withU16(18, length + 8)
                  .withU8(20, 44)
                  .spliced(54, 0, "%02x00%04x%08x".formatted(frame.u8(20), offset | more, id))
              : part.withU16(16, length + 20).withU16(18, id).withU16(20, more << 13 | offset / 8));
    }
    return parts;
  }

  private static Wire overLink(String header, Wire inner) {
    return inner.spliced(0, 0, MACS + header);
  }

  private static Wire cut(Wire frame) {
    return new Wire(frame.nanos(), frame.snapped(200).bytes());
  }

  private static Wire packet(Wire frame) {
    return frame.spliced(0, 14, "");
  }

  private static String type(Wire frame) {
    return byVersion(frame, "0800", "86dd");
  }

  private static String byVersion(Wire frame, String ipv4, String ipv6) {
    return HeaderForm.isIpv6(frame) ? ipv6 : ipv4;
  }
}
