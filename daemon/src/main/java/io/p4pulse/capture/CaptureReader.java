package io.p4pulse.capture;

import com.google.common.io.CountingInputStream;
import io.p4pulse.Printable;
import java.io.EOFException;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads the packets of one pcap or pcapng capture, which may be compressed. The format is
 * recognised from the content, and not from the file name.
 */
public final class CaptureReader implements FrameSource {
  /** The name that stands for standard input. */
  public static final String STANDARD_INPUT = "-";

  private static final Map<Integer, String> UNSUPPORTED_FORMAT_HINTS =
      Map.of(
          0x02214c18,
          "it is in the legacy format of lz4; pipe it through `lz4 -dc`",
          0x504b0304,
          "it is a zip archive; unpack it first");

  private final String name;
  private final CountingInputStream source;
  private final RecordReader records;
  private @Nullable ReadAhead readAhead;
  private long packets;
  private long packetsOnUnknownLinks;
  private boolean isTruncated;

  /** Reads the file header of the capture. The name is used only in messages. */
  public CaptureReader(String name, InputStream in) throws CaptureException {
    this.name = Printable.line(name);
    source = new CountingInputStream(in);
    try {
      InputStream plain = Decompression.of(source);
      readAhead = plain instanceof Decompression ? new ReadAhead(plain) : null;
      records = recognise(new InputWindow(readAhead == null ? plain : readAhead));
    } catch (IOException e) {
      close();
      throw failure(e);
    }
  }

  /** Opens a file, or standard input for {@link #STANDARD_INPUT}. */
  public static CaptureReader open(String path) throws CaptureException {
    if (path.equals(STANDARD_INPUT)) {
      return new CaptureReader("standard input", new PacedPipe(System.in));
    }
    File file = new File(path);
    try {
      InputStream in = new FileInputStream(file);
      return new CaptureReader(path, file.isFile() ? in : new PacedPipe(in));
    } catch (FileNotFoundException e) {
      throw new CaptureException(path + ": " + causeOf(e));
    }
  }

  // FileInputStream throws the same exception for every cause, and puts the cause in parentheses.
  private static String causeOf(FileNotFoundException failure) {
    return String.valueOf(failure.getMessage())
        .replaceFirst("(?s).*\\((.*)\\)", "$1")
        .toLowerCase(Locale.ROOT);
  }

  /**
   * Points the frame at the next packet. Returns false at the end of the capture, also if the
   * capture is truncated in the middle of a packet.
   */
  @Override
  public boolean next(Frame frame) throws CaptureException {
    try {
      if (records.next(frame)) {
        packets++;
        packetsOnUnknownLinks += frame.link() == null ? 1 : 0;
        return true;
      }
    } catch (EOFException e) {
      isTruncated = true;
    } catch (IOException e) {
      throw failure(e);
    }
    if (packets == packetsOnUnknownLinks && !records.unknownLinks().isEmpty()) {
      throw new CaptureException(name + ": " + LinkType.describeUnknown(records.unknownLinks()));
    }
    return false;
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (isTruncated) {
      warnings.add(
          name
              + ": truncated in the middle of a packet; the results cover its "
              + packets
              + " complete packets");
    }
    if (packetsOnUnknownLinks > 0) {
      warnings.add(
          name
              + ": skipped "
              + packetsOnUnknownLinks
              + " packets of "
              + LinkType.describeUnknown(records.unknownLinks()));
    }
    return warnings;
  }

  @Override
  public long bytesRead() {
    return source.getCount();
  }

  @Override
  public void close() {
    if (readAhead != null) {
      readAhead.close();
    }
    try {
      source.close();
    } catch (IOException e) {
      // The stream was only read, so a failure to close it loses no data.
    }
  }

  private CaptureException failure(IOException e) {
    String cause;
    if (e instanceof FormatException) {
      cause = e.getMessage();
    } else if (e instanceof EOFException) {
      cause = "not a capture: it ends within the file header";

    } else {
      cause = "cannot be read: " + e.getMessage();
    }
    return new CaptureException(name + ": " + cause, packets > packetsOnUnknownLinks);
  }

  private static RecordReader recognise(InputWindow input) throws IOException {
    if (!input.hasMore()) {
      throw new FormatException("not a capture: it is empty");
    }
    input.require(4);
    int magic = input.i32(0);
    if (PcapReader.isMagic(magic)) {
      return new PcapReader(input);
    }
    if (magic == PcapngReader.SECTION) {
      return new PcapngReader(input);
    }
    throw new FormatException(
        "not a capture: "
            + UNSUPPORTED_FORMAT_HINTS.getOrDefault(magic, "it is neither pcap nor pcapng"));
  }
}
