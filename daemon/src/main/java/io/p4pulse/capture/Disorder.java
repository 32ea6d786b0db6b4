package io.p4pulse.capture;

/** A way of reading has met frames that it cannot put in order. */
final class Disorder extends RuntimeException {
  Disorder() {
    super("the capture changed while it was read", null, false, false);
  }
}
