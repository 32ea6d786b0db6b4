package io.p4pulse.cli;

import java.io.PrintWriter;

/** Shows on a terminal how much of a capture has been read. */
final class ProgressBar implements AutoCloseable {
  private static final int WIDTH = 40;
  private static final long REDRAW_NANOS = 100_000_000;

  private final PrintWriter err;
  private final long size;
  // The launcher sets this property, because the JVM cannot tell whether stderr is a terminal.
  private final boolean isTerminal = Boolean.getBoolean("p4pulse.terminal");
  private long lastDrawn = System.nanoTime();
  private boolean drawn;

  ProgressBar(PrintWriter err, long size) {
    this.err = err;
    this.size = size;
  }

  void show(long bytesRead) {
    if (!isTerminal || System.nanoTime() - lastDrawn < REDRAW_NANOS) {
      return;
    }
    lastDrawn = System.nanoTime();
    drawn = true;
    err.print('\r');
    if (size > 0) {
      int filled = (int) Math.min(WIDTH, WIDTH * bytesRead / size);
      err.print("[" + "#".repeat(filled) + " ".repeat(WIDTH - filled) + "] ");
    }
    err.print(bytesRead / 1_000_000 + " MB");
    err.flush();
  }

  @Override
  public void close() {
    if (drawn) {
      err.print("\r" + " ".repeat(WIDTH + 20) + "\r");
      err.flush();
    }
  }
}
