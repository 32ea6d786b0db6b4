package io.p4pulse.capture;

import java.util.List;

/** A stream of frames from one or more captures. */
public interface FrameSource extends AutoCloseable {
  /** Points the frame at the next packet. Returns false at the end of the stream. */
  boolean next(Frame frame) throws CaptureException;

  /** Returns warnings for the user about the packets that have been read so far. */
  List<String> warnings();

  /** Returns the number of bytes read from the files, counted before decompression. */
  long bytesRead();

  @Override
  void close();
}
