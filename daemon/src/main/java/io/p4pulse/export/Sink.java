package io.p4pulse.export;

import java.io.IOException;
import java.util.List;

/** A destination for reports. Only one thread calls a sink, and the sink may block that thread. */
public interface Sink extends AutoCloseable {
  /**
   * Returns when the lines have been stored. After a failure, the caller retries with the same
   * lines.
   */
  void write(List<String> lines) throws IOException, InterruptedException;

  @Override
  void close();
}
