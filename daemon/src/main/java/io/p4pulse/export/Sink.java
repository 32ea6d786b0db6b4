package io.p4pulse.export;

import java.io.IOException;
import java.util.List;

/** Where reports go. One thread calls it, and may be kept waiting. */
public interface Sink extends AutoCloseable {
  /** Returns once the lines are safe. After a failure it gets the same lines again. */
  void write(List<String> lines) throws IOException, InterruptedException;

  @Override
  void close();
}
