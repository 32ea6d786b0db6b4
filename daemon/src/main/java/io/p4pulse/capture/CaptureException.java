package io.p4pulse.capture;

/** A capture that cannot be read. The message names the file and the cause. */
public final class CaptureException extends Exception {
  private final boolean followsUsablePackets;

  CaptureException(String message) {
    this(message, false);
  }

  CaptureException(String message, boolean followsUsablePackets) {
    super(message);
    this.followsUsablePackets = followsUsablePackets;
  }

  /** Whether packets of a known link type came first, so that there are results to keep. */
  public boolean followsUsablePackets() {
    return followsUsablePackets;
  }
}
