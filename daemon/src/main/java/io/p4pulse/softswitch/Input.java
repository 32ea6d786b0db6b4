package io.p4pulse.softswitch;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Frame;
import java.util.List;

/** The source of the software switch's frames. Only one thread at a time may use an input. */
public interface Input extends AutoCloseable {
  /** Returns a short name for this input, for use in messages. */
  String name();

  /**
   * Points the frame at the next packet, and waits for that packet if necessary. Returns false at
   * the end of the input.
   */
  boolean next(Frame frame) throws CaptureException, InterruptedException;

  /**
   * Returns whether the input is expected to continue indefinitely, so that its end is a failure.
   */
  default boolean isLive() {
    return false;
  }

  default List<String> warnings() {
    return List.of();
  }

  @Override
  default void close() {}
}
