package io.p4pulse.softswitch;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Frame;
import java.util.List;

/** Where the software switch gets its frames. One thread at a time may call. */
public interface Input extends AutoCloseable {
  /** A few words for the operator. */
  String name();

  /** Moves the frame to the next packet, waiting for it if need be. False at the end. */
  boolean next(Frame frame) throws CaptureException, InterruptedException;

  /** Whether it is meant to go on for ever, so that its end is a fault. */
  default boolean isLive() {
    return false;
  }

  default List<String> warnings() {
    return List.of();
  }

  @Override
  default void close() {}
}
