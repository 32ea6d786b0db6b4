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
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Streams the packets of a pcap or pcapng capture, plain or compressed, recognised by content. */
public final class CaptureReader implements FrameSource {
  /** The name that stands for standard input. */
  public static final String STANDARD_INPUT = "-";

  private static final Map<Integer, String> OTHER_FORMATS =
      Map.of(
          0x02214c18,
          "it is in the legacy format of lz4; pipe it through `lz4 -dc`",
          0x504b0304,
          "it is a zip archive; unpack it first");

  private final String name;
  private final CountingInputStream source;
  private final RecordReader records;
  private @Nullable ReadAhead unpacking;
  private long packets;
  private long packetsOnUnknownLinks;
  private boolean cutOff;

  /** Reads the capture's header. The name is for messages. */
  public CaptureReader(String name, InputStream in) throws CaptureException {
    this.name = Printable.line(name);
    source = new CountingInputStream(in);
    try {
      InputStream plain = Decompression.of(source);
      unpacking = plain instanceof Decompression ? new ReadAhead(plain) : null;
      records = recognise(new InputWindow(unpacking == null ? plain : unpacking));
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
      String cause = file.exists() ? "permission denied" : "no such file";
      throw new CaptureException(path + ": " + (file.isDirectory() ? "is a directory" : cause));
    }
  }

  /** Moves the frame to the next packet. Returns false at the end, even one in mid-packet. */
  @Override
  public boolean next(Frame frame) throws CaptureException {
    try {
      if (records.next(frame)) {
        packets++;
        packetsOnUnknownLinks += frame.link() == null ? 1 : 0;
        return true;
      }
    } catch (EOFException e) {
      cutOff = true;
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
    if (cutOff) {
      warnings.add(
          name + ": truncated in mid-packet; the results cover its " + packets + " whole packets");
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
    if (unpacking != null) {
      unpacking.close();
    }
    try {
      source.close();
    } catch (IOException e) {
      // Nothing was written, so nothing is lost.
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
        "not a capture: " + OTHER_FORMATS.getOrDefault(magic, "it is neither pcap nor pcapng"));
  }
}
