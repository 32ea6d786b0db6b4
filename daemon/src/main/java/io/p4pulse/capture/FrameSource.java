package io.p4pulse.capture;

import java.util.List;

/** Frames from one capture or several. */
public interface FrameSource extends AutoCloseable {
  /** Moves the frame to the next packet. Returns false at the end. */
  boolean next(Frame frame) throws CaptureException;

  /** What a user should know about the packets read so far. */
  List<String> warnings();

  /** Bytes taken from the files, before decompression. */
  long bytesRead();

  @Override
  void close();
}
