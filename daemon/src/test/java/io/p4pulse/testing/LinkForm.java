package io.p4pulse.testing;

/** Link types, with their headers for IPv4 and IPv6. */
public enum LinkForm {
  ETHERNET(1, "0200000000010200000000020800", "02000000000102000000000286dd"),
  COOKED_V1(113, "00040001000602000000000100000800", "000400010006020000000001000086dd"),
  COOKED_V2(
      276, "0800000000000002000104060200000000010000", "86dd000000000002000104060200000000010000"),
  RAW(101, "", ""),
  RAW_OLD_NUMBER(12, "", ""),
  LOOPBACK_MACOS(0, "02000000", "1e000000"),
  LOOPBACK_BIG_ENDIAN(0, "00000002", "0000001c"),
  LOOPBACK_OPENBSD(108, "00000002", "00000018"),
  PPP(9, "ff030021", "ff030057"),
  PPP_COMPRESSED(9, "21", "57"),
  PPP_HDLC(50, "ff030021", "ff030057"),
  CISCO_HDLC(104, "0f000800", "0f0086dd"),
  // Three attributes: the netfilter hook, a log prefix that needs padding, and the packet.
  NFLOG(
      239,
      "02000001" + "0800010008000100" + "05000a0000000000" + "00010900",
      "0a000001" + "00010900"),
  NFLOG_BIG_ENDIAN(
      239,
      "02000001" + "0008000108000100" + "01000009",
      "0a000001" + "0005000a00000000" + "01000009"),
  WIFI(
      105,
      "0801" + "00".repeat(22) + "aaaa030000000800",
      "8802" + "00".repeat(24) + "aaaa0300000086dd"),
  // Four addresses with HT control, and a frame that the card has decrypted.
  WIFI_WITH_RADIOTAP(
      127,
      "0000090002000000" + "00" + "8883" + "00".repeat(34) + "aaaa030000000800",
      "0000080000000000" + "0841" + "00".repeat(22) + "0100002000000000" + "aaaa0300000086dd");

  private final int number;
  private final String ipv4Header;
  private final String ipv6Header;

  LinkForm(int number, String ipv4Header, String ipv6Header) {
    this.number = number;
    this.ipv4Header = ipv4Header;
    this.ipv6Header = ipv6Header;
  }

  public int number() {
    return number;
  }

  /** Takes an Ethernet frame without VLAN tags. */
  public Wire carry(Wire frame) {
    return frame.spliced(0, 14, HeaderForm.isIpv6(frame) ? ipv6Header : ipv4Header);
  }
}
