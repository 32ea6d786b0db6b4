package io.p4pulse.capture;

import java.io.IOException;
import java.util.Set;

/** One capture format. */
interface RecordReader {
  /** Moves the frame to the next packet. Returns false at a clean end. */
  boolean next(Frame frame) throws IOException;

  /** The link types, by number, that were declared so far and are not understood. */
  Set<Integer> unknownLinks();
}
