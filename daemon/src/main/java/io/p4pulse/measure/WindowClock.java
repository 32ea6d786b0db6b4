package io.p4pulse.measure;

import java.util.OptionalLong;
import java.util.function.LongSupplier;

/** The time by which sliding windows move. Only the agent's thread uses it. */
public final class WindowClock {
  private final LongSupplier source;
  private final long start;
  private OptionalLong stoppedAt = OptionalLong.empty();

  /** The source counts nanoseconds, and never steps back. */
  public WindowClock(LongSupplier source) {
    this.source = source;
    start = source.getAsLong();
  }

  public static WindowClock real() {
    return new WindowClock(System::nanoTime);
  }

  /** A clock under which a window takes in everything. */
  public static WindowClock still() {
    return new WindowClock(() -> 0);
  }

  /** Since the start, up to the stop. */
  public long nanos() {
    return stoppedAt.orElseGet(this::uptimeNanos);
  }

  /** Since the start, stopped or not. */
  public long uptimeNanos() {
    return source.getAsLong() - start;
  }

  /** The input has ended: what the windows hold now, they keep. */
  public void stop() {
    stoppedAt = OptionalLong.of(nanos());
  }

  public boolean isStopped() {
    return stoppedAt.isPresent();
  }
}
