package io.p4pulse.capture;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Reads the pcapng format. A file consists of sections, each with its own byte order and its own
 * list of interfaces.
 */
final class PcapngReader implements RecordReader {
  static final int SECTION = 0x0a0d0d0a;

  private static final int BYTE_ORDER_MAGIC = 0x1a2b3c4d;
  private static final int INTERFACE = 1;
  private static final int OBSOLETE_PACKET = 2;
  private static final int SIMPLE_PACKET = 3;
  private static final int ENHANCED_PACKET = 6;
  private static final int END_OF_OPTIONS = 0;
  private static final int TIME_RESOLUTION = 9;
  private static final int TIME_OFFSET = 14;
  private static final int MIN_BLOCK_BYTES = 12;
  private static final int PACKET_DATA_OFFSET = 28;
  private static final int MAX_INTERFACES = 65_536;

  private record CaptureInterface(@Nullable LinkType link, InterfaceClock clock) {}

  private final InputWindow input;
  private final List<CaptureInterface> interfaces = new ArrayList<>();
  private final Set<Integer> unknownLinks = new TreeSet<>();

  PcapngReader(InputWindow input) throws IOException {
    this.input = input;
    input.skip(loadBlock());
  }

  @Override
  public boolean next(Frame frame) throws IOException {
    while (input.hasMore()) {
      int length = loadBlock();
      boolean isPacket = true;
      switch (input.i32(0)) {
        case ENHANCED_PACKET -> readPacket(frame, length, true);
        case OBSOLETE_PACKET -> readPacket(frame, length, false);
        case SIMPLE_PACKET ->
            input.pointFrame(frame, interfaceAt(0).link(), Frame.NO_TIME, 0, 0, 0);
        case INTERFACE -> {
          readInterface(length);
          isPacket = false;
        }
        default -> isPacket = false;
      }
      input.skip(length);
      if (isPacket) {
        return true;
      }
    }
    return false;
  }

  @Override
  public Set<Integer> unknownLinks() {
    return unknownLinks;
  }

  private int loadBlock() throws IOException {
    input.require(MIN_BLOCK_BYTES);
    if (input.i32(0) == SECTION) {
      input.order(input.u8(8) == 0x1a ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
      if (input.i32(8) != BYTE_ORDER_MAGIC) {
        throw input.damage("a pcapng section has no byte-order mark");
      }
      interfaces.clear();
    }
    int length = input.checkedLength("a block", input.i32(4));
    if (length < MIN_BLOCK_BYTES || length % 4 != 0) {
      throw input.damage("a block has the invalid length " + length);
    }
    input.require(length);
    if (input.i32(length - 4) != length) {
      throw input.damage("the length fields at the start and the end of a block differ");
    }
    return length;
  }

  private void readInterface(int length) throws FormatException {
    if (length < 20) {
      throw input.damage("an interface block is too short");
    }
    if (interfaces.size() == MAX_INTERFACES) {
      throw input.damage("a section has more than " + MAX_INTERFACES + " interfaces");
    }
    int resolution = InterfaceClock.MICROSECONDS;
    long offsetSeconds = 0;
    int at = 16;
    while (at + 4 <= length - 4 && input.u16(at) != END_OF_OPTIONS) {
      int size = input.u16(at + 2);
      if (at + 4 + size > length - 4) {
        throw input.damage("an interface option extends past the end of its block");
      }
      if (input.u16(at) == TIME_RESOLUTION && size >= 1) {
        resolution = input.u8(at + 4);
      } else if (input.u16(at) == TIME_OFFSET && size >= 8) {
        offsetSeconds = input.i64(at + 4);
      }
      at += 4 + ((size + 3) & ~3);
    }
    LinkType link = LinkType.of(input.u16(8));
    if (link == null) {
      unknownLinks.add(input.u16(8));
    }
    interfaces.add(new CaptureInterface(link, new InterfaceClock(resolution, offsetSeconds)));
  }

  private void readPacket(Frame frame, int length, boolean enhanced) throws FormatException {
    int room = length - PACKET_DATA_OFFSET - 4;
    if (room < 0) {
      throw input.damage("a packet block is too short");
    }
    int captured = input.checkedLength("a packet", input.i32(20));
    CaptureInterface source = interfaceAt(enhanced ? input.u32(8) : input.u16(8));
    long time = source.clock().nanos(input.u32(12) << 32 | input.u32(16));
    // The two length fields of the block agree, so the next block can still be found. If the packet
    // is longer than its block, only this packet is lost: it is delivered with no bytes.
    input.pointFrame(
        frame,
        source.link(),
        time,
        PACKET_DATA_OFFSET,
        captured > room ? 0 : captured,
        input.u32(24));
  }

  private CaptureInterface interfaceAt(long index) throws FormatException {
    if (index >= interfaces.size()) {
      throw input.damage("a packet refers to interface " + index + ", which is not declared");
    }
    return interfaces.get((int) index);
  }
}
