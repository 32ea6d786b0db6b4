package io.p4pulse.capture;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the classic pcap format. */
final class PcapReader implements RecordReader {
  private static final int MICROSECONDS = 0xa1b2c3d4;
  private static final int NANOSECONDS = 0xa1b23c4d;
  private static final int EXTENDED_RECORDS = 0xa1b2cd34;
  private static final int FILE_HEADER_BYTES = 24;

  private final InputWindow input;
  private @Nullable LinkType link;
  private int recordHeaderBytes;
  private long nanosPerFraction;
  private boolean mayHaveSwappedLengths;

  PcapReader(InputWindow input) throws IOException {
    this.input = input;
    readFileHeader();
  }

  static boolean isMagic(int word) {
    return isNativeMagic(word) || isNativeMagic(Integer.reverseBytes(word));
  }

  private static boolean isNativeMagic(int word) {
    return word == MICROSECONDS || word == NANOSECONDS || word == EXTENDED_RECORDS;
  }

  @Override
  public boolean next(Frame frame) throws IOException {
    while (input.hasMore()) {
      input.require(16);
      if (startsAnotherFile()) {
        readFileHeader();
        continue;
      }
      boolean isSwapped = mayHaveSwappedLengths && input.u32(8) > input.u32(12);
      int captured = input.checkedLength("a packet", input.i32(isSwapped ? 12 : 8));
      input.require(recordHeaderBytes + captured);
      long time = input.u32(0) * 1_000_000_000L + input.u32(4) * nanosPerFraction;
      input.pointFrame(
          frame, link, time, recordHeaderBytes, captured, input.u32(isSwapped ? 8 : 12));
      input.skip(recordHeaderBytes + captured);
      return true;
    }
    return false;
  }

  @Override
  public Set<Integer> unknownLinks() {
    return Set.of();
  }

  // A second file header appears if files were joined with cat, or if tcpdump was restarted on the
  // same pipe. It is recognised by a magic number followed by version 2.x.
  private boolean startsAnotherFile() {
    return isMagic(input.i32(0))
        && (input.u8(4) | input.u8(5)) == 2
        && (input.u8(6) | input.u8(7)) <= 4;
  }

  private void readFileHeader() throws IOException {
    input.require(FILE_HEADER_BYTES);
    input.order(input.u8(0) == 0xa1 ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    nanosPerFraction = input.i32(0) == NANOSECONDS ? 1 : 1000;
    recordHeaderBytes = input.i32(0) == EXTENDED_RECORDS ? 24 : 16;
    // Before version 2.3 of the format, the length on the wire came before the captured length.
    // Some programs that write version 2.3 kept that order.
    mayHaveSwappedLengths = input.u16(4) != 2 || input.u16(6) < 4;
    // The upper 16 bits of the link type field describe the frame check sequence.
    int number = input.i32(20) & 0xffff;
    link = LinkType.of(number);
    if (link == null) {
      throw new FormatException(LinkType.describeUnknown(List.of(number)));
    }
    input.skip(FILE_HEADER_BYTES);
  }
}
