package io.p4pulse.packet;

import io.p4pulse.capture.Frame;

/** The tags that some switches put between the Ethernet addresses and the EtherType. */
final class VendorTags {
  private static final int CISCO_TIME_TAG = 0x8988;
  private static final int CISCO_METADATA = 0x8909;
  private static final int VN_TAG = 0x8926;
  private static final int PORT_EXTENDER_TAG = 0x893f;
  private static final int ARISTA_TIMESTAMP = 0xd28b;

  private VendorTags() {}

  /**
   * Returns the length of the vendor tag that an EtherType announces, or 0 if it announces none.
   * The length runs from {@code at}, the offset after that EtherType, to the end of the next
   * EtherType.
   */
  static int length(int etherType, Frame frame, int at) {
    return switch (etherType) {
      case VN_TAG -> 6;
      case CISCO_TIME_TAG, CISCO_METADATA, PORT_EXTENDER_TAG -> 8;
      case ARISTA_TIMESTAMP -> hasShortTimestamp(frame, at) ? 12 : 14;
      default -> 0;
    };
  }

  // After the subtype, the version says whether the timestamp has 48 bits or 64.
  private static boolean hasShortTimestamp(Frame frame, int at) {
    return at + 4 <= frame.capturedLength() && (frame.u8(at + 3) & 0xf0) == 0x20;
  }
}
