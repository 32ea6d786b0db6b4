package io.p4pulse.capture;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The classic pcap format. */
final class PcapReader implements RecordReader {
  private static final int MICROSECONDS = 0xa1b2c3d4;
  private static final int NANOSECONDS = 0xa1b23c4d;
  private static final int EXTENDED_RECORDS = 0xa1b2cd34;
  private static final int FILE_HEADER = 24;

  private final InputWindow input;
  private @Nullable LinkType link;
  private int recordHeader;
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
      input.require(recordHeader + captured);
      long time = input.u32(0) * 1_000_000_000L + input.u32(4) * nanosPerFraction;
      input.expose(frame, link, time, recordHeader, captured, input.u32(isSwapped ? 8 : 12));
      input.skip(recordHeader + captured);
      return true;
    }
    return false;
  }

  @Override
  public Set<Integer> unknownLinks() {
    return Set.of();
  }

  // Files joined by cat, or a restarted tcpdump on the same pipe: a magic, then version 2.x.
  private boolean startsAnotherFile() {
    return isMagic(input.i32(0))
        && (input.u8(4) | input.u8(5)) == 2
        && (input.u8(6) | input.u8(7)) <= 4;
  }

  private void readFileHeader() throws IOException {
    input.require(FILE_HEADER);
    input.order(input.u8(0) == 0xa1 ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    nanosPerFraction = input.i32(0) == NANOSECONDS ? 1 : 1000;
    recordHeader = input.i32(0) == EXTENDED_RECORDS ? 24 : 16;
    // Before 2.3 the length on the wire came first, and some writers of 2.3 kept that.
    mayHaveSwappedLengths = input.u16(4) != 2 || input.u16(6) < 4;
    // The upper half describes frame check sequences.
    int number = input.i32(20) & 0xffff;
    link = LinkType.of(number);
    if (link == null) {
      throw new FormatException(LinkType.describeUnknown(List.of(number)));
    }
    input.skip(FILE_HEADER);
  }
}
