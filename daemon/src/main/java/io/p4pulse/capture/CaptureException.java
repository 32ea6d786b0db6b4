package io.p4pulse.capture;

import io.p4pulse.Printable;
import java.util.List;
import java.util.stream.Collectors;

/** A capture that cannot be read. The message names the file and the cause. */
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

  /** Whether packets of a known link type came first, so that there are results to keep. */
  public boolean followsUsablePackets() {
    return followsUsablePackets;
  }
}
