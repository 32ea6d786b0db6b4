package io.p4pulse.capture;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Ints;
import org.jspecify.annotations.Nullable;

/**
 * Parses the header that macOS puts before each frame of its pktap interface. The header is
 * little-endian. It contains its own length, and the link type of the inner frame.
 */
final class PktapHeader {
  private static final int LINK_TYPE_OFFSET = 8;
  private static final int MIN_LENGTH = 12;

  private PktapHeader() {}

  /**
   * Returns the offset after the inner link header. The result exceeds the captured length if the
   * frame is truncated.
   */
  static int end(Frame frame) {
    if (frame.capturedLength() < MIN_LENGTH) {
      return MIN_LENGTH;
    }
    int start = length(frame);
    Frame inner = inner(frame);
    return inner == null ? start : start + requireNonNull(inner.link()).headerLength(inner);
  }

  static int etherType(Frame frame) {
    Frame inner = inner(frame);
    return inner == null ? LinkType.OTHER : requireNonNull(inner.link()).etherType(inner);
  }

  private static @Nullable Frame inner(Frame frame) {
    LinkType link = LinkType.of(Integer.reverseBytes(frame.i32(LINK_TYPE_OFFSET)));
    return link == null || link == LinkType.PKTAP || length(frame) > frame.capturedLength()
        ? null
        : frame.from(length(frame), link);
  }

  private static int length(Frame frame) {
    return Ints.constrainToRange(
        Integer.reverseBytes(frame.i32(0)), MIN_LENGTH, InputWindow.MAX_RECORD_BYTES + 1);
  }
}
