package io.p4pulse.measure;

import java.time.Instant;
import java.util.OptionalLong;
import java.util.function.LongSupplier;

/** The time by which sliding windows move. Only the agent's thread uses it. */
public final class WindowClock {
  private final LongSupplier source;
  private long start;
  private final boolean isOfCapture;
  private OptionalLong stoppedAt = OptionalLong.empty();

  /** The source counts nanoseconds, and never steps back. */
  public WindowClock(LongSupplier source) {
    this(source, false);
  }

  private WindowClock(LongSupplier source, boolean isOfCapture) {
    this.source = source;
    this.isOfCapture = isOfCapture;
    start = source.getAsLong();
  }

  public static WindowClock real() {
    return new WindowClock(System::nanoTime);
  }

  /** A clock under which a window takes in everything. */
  public static WindowClock still() {
    return new WindowClock(() -> 0);
  }

  /** The source gives the time of the latest packet, or 0 before the first. */
  public static WindowClock ofCapture(LongSupplier packetTime) {
    return new WindowClock(packetTime, true);
  }

  public boolean isOfCapture() {
    return isOfCapture;
  }

  /** The time of day: the capture's, or else the host's. */
  public Instant instant() {
    return isOfCapture ? Instant.ofEpochSecond(0, source.getAsLong()) : Instant.now();
  }

  /** Since the start, up to the stop. */
  public long nanos() {
    return stoppedAt.orElseGet(this::uptimeNanos);
  }

  /** Since the start, stopped or not. */
  public long uptimeNanos() {
    long now = source.getAsLong();
    start = isOfCapture && start == 0 ? now : start;
    return now - start;
  }

  /** The input has ended: what the windows hold now, they keep. */
  public void stop() {
    stoppedAt = OptionalLong.of(nanos());
  }

  public boolean isStopped() {
    return stoppedAt.isPresent();
  }
}
