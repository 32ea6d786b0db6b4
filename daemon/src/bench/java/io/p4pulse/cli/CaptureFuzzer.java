package io.p4pulse.cli;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import java.io.ByteArrayInputStream;

/** A Jazzer target. Any bytes must either be read as a capture, or cause a CaptureException. */
public final class CaptureFuzzer {
  private CaptureFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    try (CaptureReader reader = new CaptureReader("input", new ByteArrayInputStream(bytes))) {
      for (Frame frame = new Frame(); reader.next(frame); ) {
        frame.copyOfBytes();
      }
      reader.warnings();
    } catch (CaptureException e) {
      if (!e.getMessage().startsWith("input: ") || e.getMessage().endsWith("null")) {
        throw new AssertionError("it names no cause", e);
      }
    }
  }
}
