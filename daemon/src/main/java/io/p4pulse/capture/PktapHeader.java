package io.p4pulse.capture;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Ints;
import org.jspecify.annotations.Nullable;

/**
 * The header that macOS puts before the frames of its pktap interface. It is little-endian, and has
 * its own length and the link type of the frame.
 */
final class PktapHeader {
  private static final int LINK_TYPE = 8;
  private static final int SHORTEST = 12;

  private PktapHeader() {}

  /** The end of the inner link header, which is past the captured length if the frame is cut. */
  static int end(Frame frame) {
    if (frame.capturedLength() < SHORTEST) {
      return SHORTEST;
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
    LinkType link = LinkType.of(Integer.reverseBytes(frame.i32(LINK_TYPE)));
    return link == null || link == LinkType.PKTAP || length(frame) > frame.capturedLength()
        ? null
        : frame.from(length(frame), link);
  }

  private static int length(Frame frame) {
    return Ints.constrainToRange(
        Integer.reverseBytes(frame.i32(0)), SHORTEST, InputWindow.LIMIT + 1);
  }
}
