package io.p4pulse.capture;

/** A capture that cannot be read. The message names the file and the cause. */
public final class CaptureException extends Exception {
  CaptureException(String message) {
    super(message);
  }
}
