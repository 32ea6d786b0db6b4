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

/**
 * Reads frames from a capture file, a folder of captures, a named pipe or standard input. Frames
 * are delivered as fast as they can be read, and not at the pace of their timestamps.
 */
public final class CaptureInput implements Input {
  private final String path;
  private final boolean isLive;
  private final @Nullable Captures files;
  private @Nullable FrameSource reader;

  /**
   * Checks a file or folder at once, and throws if it cannot be read. A pipe is opened later,
   * because its writer may not have started yet.
   */
  public CaptureInput(String path) throws CaptureException {
    this(path, ClockStepJudge.NONE);
  }

  /** Also corrects the timestamps of a file for each clock step that the judge confirms. */
  @Internal
  public CaptureInput(String path, ClockStepJudge judge) throws CaptureException {
    this.path = path;
    boolean isPipe = Captures.isPipe(path);
    files = isPipe ? null : new Captures(List.of(path), judge);
    if (files != null) {
      files.read(frames -> true);
    }
    // Standard input is not live if the shell has redirected it from a file.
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
      // A pipe is not sorted, because sorting would hold back its packets until later packets
      // arrive.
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
