package io.p4pulse.measure;

import io.p4pulse.Internal;
import java.time.Instant;
import java.util.OptionalLong;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** The time by which sliding windows move. Only the agent's thread uses it. */
public final class WindowClock {
  private final LongSupplier source;
  private final Supplier<Instant> timeOfDay;
  private long start;
  private final boolean isOfCapture;
  private OptionalLong stoppedAt = OptionalLong.empty();

  /** The source counts nanoseconds, and never steps back. */
  public WindowClock(LongSupplier source) {
    this(source, Instant::now);
  }

  /** The same with another wall clock than the host's. That one may step. */
  @Internal
  public WindowClock(LongSupplier source, Supplier<Instant> timeOfDay) {
    this(source, timeOfDay, false);
  }

  private WindowClock(LongSupplier source, Supplier<Instant> timeOfDay, boolean isOfCapture) {
    this.timeOfDay = timeOfDay;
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
    return new WindowClock(
        packetTime, () -> Instant.ofEpochSecond(0, packetTime.getAsLong()), true);
  }

  public boolean isOfCapture() {
    return isOfCapture;
  }

  /** The time of day: the capture's, or else the host's. */
  public Instant instant() {
    return timeOfDay.get();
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
