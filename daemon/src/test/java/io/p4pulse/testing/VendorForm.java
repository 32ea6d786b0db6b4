package io.p4pulse.testing;

import java.util.function.UnaryOperator;

/**
 * The vendors' tags, and the odd tunnel headers, that both the exact engine and the v1model program
 * read.
 */
public enum VendorForm {
  CISCO_TIME_TAG(frame -> tagged("8988" + "00".repeat(6), frame)),
  CISCO_METADATA(frame -> tagged("8909" + "010100010002", frame)),
  VN_TAG_AND_VLAN(frame -> tagged("8926" + "00010002" + "81000007", frame)),
  PORT_EXTENDER(frame -> tagged("893f" + "000000010000", frame)),
  ARISTA_64_BITS(frame -> tagged("d28b00010010" + "11".repeat(8), frame)),
  ARISTA_48_BITS(frame -> tagged("d28b00010120" + "11".repeat(6), frame)),
  VXLAN_RESERVED_BITS(frame -> TunnelForm.udp(false, 4789, "f8101234000001ff", frame)),
  GENEVE_RESERVED_BITS(frame -> TunnelForm.udp(false, 6081, "003f6558000005ff", frame)),
  ERSPAN_3_AS_TYPE_2(
      frame -> TunnelForm.ip(false, 47, "100088be00000001" + "200000010000000000000000", frame)),
  ERSPAN_2_AS_TYPE_3(frame -> TunnelForm.ip(false, 47, "000022eb" + "1000000100000000", frame));

  private final UnaryOperator<Wire> change;

  VendorForm(UnaryOperator<Wire> change) {
    this.change = change;
  }

  public Wire apply(Wire plain) {
    return change.apply(plain);
  }

  private static Wire tagged(String tag, Wire frame) {
    return frame.spliced(12, 0, tag);
  }
}
