package io.p4pulse.capture;

import com.google.common.io.CountingInputStream;
import java.io.EOFException;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Streams the packets of a pcap or pcapng capture, plain or gzipped, recognised by content. */
public final class CaptureReader implements AutoCloseable {
  /** The name that stands for standard input. */
  public static final String STANDARD_INPUT = "-";

  private static final Map<Integer, String> OTHER_FORMATS =
      Map.of(
          0x28b52ffd, "it is compressed with zstd; pipe it through `zstd -dc`",
          0xfd377a58, "it is compressed with xz; pipe it through `xz -dc`",
          0x425a6839, "it is compressed with bzip2; pipe it through `bzip2 -dc`",
          0x04224d18, "it is compressed with lz4; pipe it through `lz4 -dc`",
          0x504b0304, "it is a zip archive; unpack it first");

  private final String name;
  private final CountingInputStream source;
  private final RecordReader records;
  private long packets;
  private long packetsOnUnknownLinks;
  private boolean cutOff;

  /** Reads the capture's header. The name is for messages. */
  public CaptureReader(String name, InputStream in) throws CaptureException {
    this.name = name;
    source = new CountingInputStream(in);
    try {
      records = recognise(new InputWindow(gunzipIfNeeded(source)));
    } catch (IOException e) {
      close();
      throw failure(e);
    }
  }

  /** Opens a file, or standard input for {@link #STANDARD_INPUT}. */
  public static CaptureReader open(String path) throws CaptureException {
    if (path.equals(STANDARD_INPUT)) {
      return new CaptureReader("standard input", System.in);
    }
    File file = new File(path);
    try {
      return new CaptureReader(path, new FileInputStream(file));
    } catch (FileNotFoundException e) {
      String cause = file.exists() ? "permission denied" : "no such file";
      throw new CaptureException(path + ": " + (file.isDirectory() ? "is a directory" : cause));
    }
  }

  /** Moves the frame to the next packet. Returns false at the end, even one in mid-packet. */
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

  /** What a user should know about the packets read so far. */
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

  /** Bytes taken from the file, before decompression. */
  public long bytesRead() {
    return source.getCount();
  }

  @Override
  public void close() {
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
    } else if (e instanceof ZipException) {
      cause = "damaged gzip data: " + e.getMessage();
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

  private static InputStream gunzipIfNeeded(InputStream in) throws IOException {
    PushbackInputStream peekable =
        new PushbackInputStream(in, 2) {
          // GZIPInputStream looks for a further member only if bytes are available, which on a
          // pipe is a race.
          @Override
          public int available() {
            return 1;
          }

          // A short read, so that a live stream's packets do not wait for the next ones.
          @Override
          public int read(byte[] into, int at, int length) throws IOException {
            return super.read(into, at, pos < buf.length ? Math.min(length, 1) : length);
          }
        };
    byte[] magic = peekable.readNBytes(2);
    peekable.unread(magic);
    boolean gzipped = magic.length == 2 && magic[0] == 0x1f && magic[1] == (byte) 0x8b;
    return gzipped ? new GZIPInputStream(peekable, 1 << 16) : peekable;
  }
}
