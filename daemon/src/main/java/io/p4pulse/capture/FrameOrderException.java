package io.p4pulse.capture;

/**
 * Thrown when the chosen sorting method cannot put the frames in timestamp order. {@link Captures}
 * then starts again with a more thorough method.
 */
final class FrameOrderException extends RuntimeException {
  FrameOrderException() {
    super("the capture changed while it was read", null, false, false);
  }
}
