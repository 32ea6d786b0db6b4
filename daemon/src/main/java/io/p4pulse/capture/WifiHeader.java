package io.p4pulse.capture;

import io.p4pulse.Internal;

/**
 * Parses an 802.11 header, the LLC/SNAP header after it, and the radiotap header that may come
 * before it.
 */
@Internal
public final class WifiHeader {
  private static final int MIN_HEADER_BYTES = 24;
  private static final int SNAP_BYTES = 8;
  private static final int SUBFRAME_HEADER = 14;
  private static final int BAD_CHECKSUM = 0x40;

  // The maximum number of bytes between the 802.11 header and the LLC header. They may be a
  // driver's padding, a mesh header, or the initialization vector of a frame that the card has
  // decrypted.
  private static final int MAX_GAP_BYTES = 18;

  private WifiHeader() {}

  static int radiotapEnd(Frame frame) {
    return frame.capturedLength() < 8 ? 8 : Math.max(8, frame.u8(3) << 8 | frame.u8(2));
  }

  /**
   * Returns whether the radiotap flags mark the frame as having a bad checksum. The flags come
   * after the presence bitmaps and an optional timestamp (TSFT), which is aligned to 8 bytes.
   */
  static boolean isDamaged(Frame frame) {
    int end = radiotapEnd(frame);
    int at = 8;
    while (at < end && frame.u8(at - 1) >= 0x80) {
      at += 4;
    }
    if ((frame.u8(4) & 1) != 0) {
      at = ((at + 7) & ~7) + 8;
    }
    return (frame.u8(4) & 2) != 0 && at < end && (frame.u8(at) & BAD_CHECKSUM) != 0;
  }

  /**
   * Returns the offset after the 802.11 and LLC/SNAP headers. The result exceeds the captured
   * length if the headers are truncated.
   */
  public static int end(Frame frame, int start, boolean isSwapped) {
    if (start + 2 > frame.capturedLength() || !hasData(frame, start, isSwapped)) {
      return start + 2;
    }
    int snap = snapOffset(frame, start, isSwapped);
    return snap < 0 ? macEnd(frame, start, isSwapped) + SNAP_BYTES : snap + SNAP_BYTES;
  }

  public static int etherType(Frame frame, int start, boolean isSwapped) {
    if (!hasData(frame, start, isSwapped)) {
      return LinkType.OTHER;
    }
    int snap = snapOffset(frame, start, isSwapped);
    boolean isProtected = (flags(frame, start, isSwapped) & 0x40) != 0;
    return snap >= 0 ? frame.u16(snap + 6) : isProtected ? LinkType.ENCRYPTED : LinkType.OTHER;
  }

  /**
   * Returns whether the two bytes of the frame control field are swapped, as Cisco's access points
   * send them in CAPWAP.
   */
  public static boolean hasSwappedControl(int control) {
    return (control >> 8 & 0x0f) != 0x08 && (control & 0x0f) == 0x08;
  }

  private static int type(Frame frame, int start, boolean isSwapped) {
    return frame.u8(isSwapped ? start + 1 : start);
  }

  private static int flags(Frame frame, int start, boolean isSwapped) {
    return frame.u8(isSwapped ? start : start + 1);
  }

  // True for a data frame of protocol version 0, except for the null subtypes, which have no
  // payload.
  private static boolean hasData(Frame frame, int start, boolean isSwapped) {
    return (type(frame, start, isSwapped) & 0x4f) == 0x08;
  }

  // The frame control field says whether a fourth address, QoS control and HT control are present.
  // Only the first subframe of an aggregate (A-MSDU) is read.
  private static int macEnd(Frame frame, int start, boolean isSwapped) {
    int flags = flags(frame, start, isSwapped);
    int at = start + MIN_HEADER_BYTES + ((flags & 3) == 3 ? 6 : 0);
    if ((type(frame, start, isSwapped) & 0x80) == 0) {
      return at;
    }
    boolean isAggregate = at < frame.capturedLength() && (frame.u8(at) & 0x80) != 0;
    return at + 2 + ((flags & 0x80) == 0 ? 0 : 4) + (isAggregate ? SUBFRAME_HEADER : 0);
  }

  private static int snapOffset(Frame frame, int start, boolean isSwapped) {
    int first = macEnd(frame, start, isSwapped);
    for (int at = first;
        at <= first + MAX_GAP_BYTES && at + SNAP_BYTES <= frame.capturedLength();
        at += 2) {
      if (frame.i64(at) >>> 24 == 0xaaaa030000L) {
        return at;
      }
    }
    return -1;
  }
}
