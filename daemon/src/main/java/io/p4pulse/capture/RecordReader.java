package io.p4pulse.capture;

import java.io.IOException;
import java.util.Set;

/** Reads the packet records of one capture file format. */
interface RecordReader {
  /**
   * Points the frame at the next packet. Returns false if the file ends after a complete record.
   */
  boolean next(Frame frame) throws IOException;

  /** Returns the numbers of the unsupported link types that the file has declared so far. */
  Set<Integer> unknownLinks();
}
