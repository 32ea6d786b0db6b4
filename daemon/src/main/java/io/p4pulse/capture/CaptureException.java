package io.p4pulse.capture;

import io.p4pulse.Printable;
import java.util.List;
import java.util.stream.Collectors;

/** Thrown when a capture cannot be read. The message names the file and the cause. */
public final class CaptureException extends Exception {
  private final boolean followsUsablePackets;

  CaptureException(String message) {
    this(message, false);
  }

  CaptureException(String message, boolean followsUsablePackets) {
    this(List.of(message), followsUsablePackets);
  }

  /** The message has a line for each cause. */
  CaptureException(List<String> causes, boolean followsUsablePackets) {
    super(causes.stream().map(Printable::line).collect(Collectors.joining("\n")));
    this.followsUsablePackets = followsUsablePackets;
  }

  /**
   * Returns whether packets of a known link type were read before the error. If so, there are
   * partial results that are worth keeping.
   */
  public boolean followsUsablePackets() {
    return followsUsablePackets;
  }
}
