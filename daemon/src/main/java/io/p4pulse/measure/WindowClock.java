package io.p4pulse.measure;

import io.p4pulse.Internal;
import java.time.Instant;
import java.util.OptionalLong;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** The clock that moves the sliding windows. Only the agent's thread uses it. */
public final class WindowClock {
  private final LongSupplier source;
  private final Supplier<Instant> timeOfDay;
  private long start;
  private final boolean isOfCapture;
  private OptionalLong stoppedAt = OptionalLong.empty();

  /** The source returns nanoseconds, and must never go backwards. */
  public WindowClock(LongSupplier source) {
    this(source, Instant::now);
  }

  /** Creates a clock whose time of day does not come from the host. The time of day may jump. */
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

  /** Returns a clock that never advances, so that nothing ever leaves a window. */
  public static WindowClock still() {
    return new WindowClock(() -> 0);
  }

  /**
   * Returns a clock that follows a capture. The source gives the time of the latest packet, or 0
   * before the first packet.
   */
  public static WindowClock ofCapture(LongSupplier packetTime) {
    return new WindowClock(
        packetTime, () -> Instant.ofEpochSecond(0, packetTime.getAsLong()), true);
  }

  public boolean isOfCapture() {
    return isOfCapture;
  }

  /** The time of day in the capture, or on the host if there is no capture. */
  public Instant instant() {
    return timeOfDay.get();
  }

  /** The nanoseconds since the start. This value stops advancing at {@link #stop}. */
  public long nanos() {
    return stoppedAt.orElseGet(this::uptimeNanos);
  }

  /** The nanoseconds since the start. This value continues to advance after {@link #stop}. */
  public long uptimeNanos() {
    long now = source.getAsLong();
    start = isOfCapture && start == 0 ? now : start;
    return now - start;
  }

  /** Stops the clock when the input has ended, so that the windows keep their contents. */
  public void stop() {
    stoppedAt = OptionalLong.of(nanos());
  }

  public boolean isStopped() {
    return stoppedAt.isPresent();
  }
}
