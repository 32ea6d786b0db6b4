package io.p4pulse.exact;

import io.p4pulse.capture.Frame;

/** Reads the options of a TCP segment, in whatever order they come. */
final class TcpOptions {
  static final byte NO_WINDOW_SCALE = -1;

  private static final int END = 0;
  private static final int NO_OPERATION = 1;
  private static final int MAX_SEGMENT_SIZE = 2;
  private static final int WINDOW_SCALE = 3;
  private static final int SACK_PERMITTED = 4;
  private static final int SACK = 5;
  private static final int TIMESTAMPS = 8;

  private static final int MAX_SACK_BLOCKS = 4;

  // RFC 7323 says that a larger shift count must be treated as this one.
  private static final int MAX_WINDOW_SCALE = 14;

  private TcpOptions() {}

  /**
   * Reads the options between two offsets. Parsing stops at an option that is malformed or cut off.
   */
  static void parse(Frame frame, int start, int end, Packet into) {
    clear(into);
    int captured = Math.min(end, frame.capturedLength());
    into.hasAllOptions = captured == end;
    int offset = start;
    while (offset + 1 < captured) {
      int kind = frame.u8(offset);
      if (kind == NO_OPERATION) {
        offset++;
        continue;
      }
      int length = frame.u8(offset + 1);
      if (kind == END) {
        return;
      }
      if (length < 2 || offset + length > end) {
        into.hasMalformedOption = true;
        into.hasAllOptions = false;
        return;
      }
      if (!isPossible(kind, length)) {
        into.hasMalformedOption = true;
        into.hasAllOptions = false;
        offset += length;
        continue;
      }
      read(frame, kind, offset + 2, Math.min(length, captured - offset) - 2, into);
      offset += length;
    }
  }

  private static boolean isPossible(int kind, int length) {
    return switch (kind) {
      case MAX_SEGMENT_SIZE -> length == 4;
      case WINDOW_SCALE -> length == 3;
      case SACK_PERMITTED -> length == 2;
      case SACK -> length % 8 == 2;
      case TIMESTAMPS -> length == 10;
      default -> true;
    };
  }

  private static void clear(Packet packet) {
    packet.hasMalformedOption = false;
    packet.maxSegmentSize = 0;
    packet.windowScale = NO_WINDOW_SCALE;
    packet.isSackPermitted = false;
    packet.hasTimestamps = false;
    packet.timestamp = 0;
    packet.timestampEcho = 0;
    packet.sackBlocks = 0;
  }

  private static void read(Frame frame, int kind, int offset, int length, Packet into) {
    if (kind == TIMESTAMPS && length >= 4) {
      into.hasTimestamps = true;
      into.timestamp = frame.i32(offset);
      into.timestampEcho = length >= 8 ? frame.i32(offset + 4) : 0;
    } else if (kind == SACK) {
      readSackBlocks(frame, offset, length / 8, into);
    } else if (kind == MAX_SEGMENT_SIZE && length == 2) {
      into.maxSegmentSize = (char) frame.u16(offset);
    } else if (kind == WINDOW_SCALE && length == 1) {
      into.windowScale = (byte) Math.min(MAX_WINDOW_SCALE, frame.u8(offset));
    } else if (kind == SACK_PERMITTED) {
      into.isSackPermitted = true;
    }
  }

  private static void readSackBlocks(Frame frame, int offset, int blocks, Packet into) {
    if (into.sackEdges.length == 0) {
      into.sackEdges = new int[2 * MAX_SACK_BLOCKS];
    }
    into.sackBlocks = (byte) blocks;
    for (int edge = 0; edge < 2 * blocks; edge++) {
      into.sackEdges[edge] = frame.i32(offset + 4 * edge);
    }
  }
}
