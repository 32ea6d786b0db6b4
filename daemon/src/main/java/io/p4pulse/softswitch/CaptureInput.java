package io.p4pulse.softswitch;

import io.p4pulse.Internal;
import io.p4pulse.Printable;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Captures;
import io.p4pulse.capture.ClockStepJudge;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.FrameSource;
import java.io.File;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A capture file, a folder of them, a named pipe or standard input, as fast as it comes. */
public final class CaptureInput implements Input {
  private final String path;
  private final boolean isLive;
  private final @Nullable Captures files;
  private @Nullable FrameSource reader;

  /**
   * Refuses a bad file at once. A pipe is opened later, because its writer may not be there yet.
   */
  public CaptureInput(String path) throws CaptureException {
    this(path, ClockStepJudge.NONE);
  }

  /** The steps of a file's clock that the judge confirms are taken out of its times. */
  @Internal
  public CaptureInput(String path, ClockStepJudge judge) throws CaptureException {
    this.path = path;
    boolean isPipe = Captures.isPipe(path);
    files = isPipe ? null : new Captures(List.of(path), judge);
    if (files != null) {
      files.read(frames -> true);
    }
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
    return path.equals(CaptureReader.STANDARD_INPUT) ? "standard input" : Printable.line(path);
  }

  @Override
  public boolean next(Frame frame) throws CaptureException {
    if (reader == null) {
      // A pipe is not sorted: its packets would wait for later ones.
      reader = files == null ? CaptureReader.open(path) : files.open();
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
