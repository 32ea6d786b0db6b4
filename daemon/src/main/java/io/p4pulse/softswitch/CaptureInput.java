package io.p4pulse.softswitch;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import java.io.File;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A capture file, a named pipe or standard input, as fast as it comes. */
public final class CaptureInput implements Input {
  private final String path;
  private final boolean isLive;
  private @Nullable CaptureReader reader;

  /**
   * Refuses a bad file at once. A pipe is opened later, because its writer may not be there yet.
   */
  public CaptureInput(String path) throws CaptureException {
    this.path = path;
    File file = new File(path);
    boolean isPipe =
        path.equals(CaptureReader.STANDARD_INPUT)
            || (file.exists() && !file.isFile() && !file.isDirectory());
    reader = isPipe ? null : CaptureReader.open(path);
    // A shell may have put a file on standard input.
    isLive =
        isPipe && !(path.equals(CaptureReader.STANDARD_INPUT) && new File("/dev/stdin").isFile());
  }

  @Override
  public boolean isLive() {
    return isLive;
  }

  @Override
  public String name() {
    return path.equals(CaptureReader.STANDARD_INPUT) ? "standard input" : path;
  }

  @Override
  public boolean next(Frame frame) throws CaptureException {
    if (reader == null) {
      reader = CaptureReader.open(path);
    }
    return reader.next(frame);
  }

  @Override
  public List<String> warnings() {
    return reader == null ? List.of() : reader.warnings();
  }

  @Override
  public void close() {
    if (reader != null) {
      reader.close();
    }
  }
}
