package io.p4pulse.health;

import io.p4pulse.measure.WindowClock;
import org.jspecify.annotations.Nullable;

/**
 * Converts a switch's clock to the time of day, and advances the monitor's time even when no digest
 * arrives.
 */
final class Timeline {
  // A clock that is past the year 2000 tells the time of day. Any other counts from its start.
  private static final long YEAR_2000 = 946_684_800 * SteadyClock.SECOND;
  // The digests of a capture may be behind its clock by this much.
  private static final long LAG = 2 * SteadyClock.SECOND;

  private final Monitor monitor;
  private final WindowClock clock;
  private final SteadyClock steady;
  private long offset;

  /** The follower must hand over each second before the monitor ends that second. */
  @Nullable Follower follower;

  Timeline(Monitor monitor, WindowClock clock) {
    this.monitor = monitor;
    this.clock = clock;
    steady = new SteadyClock(clock);
  }

  /** Takes a digest's time in nanoseconds, and gives the monitor's. */
  long of(long time) {
    if (clock.isOfCapture() || time >= YEAR_2000) {
      return steadied(time);
    }
    long host = SteadyClock.timeOfDay(clock);
    offset = Math.abs(time + offset - host) > SteadyClock.TOLERANCE ? host - time : offset;
    return steadied(time + offset);
  }

  /**
   * Like {@link #of}, for a 32-bit clock that wraps. The agent's own clock supplies the upper bits.
   */
  long ofWrapping(int ticks, long nanosPerTick) {
    long expected = (SteadyClock.timeOfDay(clock) - offset) / nanosPerTick;
    long ahead = (ticks - (int) expected) * nanosPerTick;
    if (!clock.isOfCapture() && Math.abs(ahead) > SteadyClock.TOLERANCE) {
      offset -= ahead;
    }
    return steadied(expected * nanosPerTick + ahead + offset);
  }

  void onPoll() {
    steady.timeWithoutPackets().ifPresent(this::advanceTo);
  }

  /**
   * Call this when all digests have arrived, because a capture's clock may be far ahead of the
   * digests.
   */
  void onCaughtUp() {
    if (clock.isOfCapture()) {
      advanceTo(SteadyClock.timeOfDay(clock) + steady.shift() - LAG);
    }
    if (clock.isStopped()) {
      if (follower != null) {
        follower.endInput();
      }
      monitor.endSecond();
      monitor.incidents.onEndOfInput();
    }
  }

  private void advanceTo(long time) {
    if (follower != null) {
      follower.advanceTo(time);
    }
    monitor.advance(time);
  }

  private long steadied(long timeOfDay) {
    long time = steady.of(timeOfDay);
    monitor.setShift(steady.shift());
    advanceTo(time);
    return time;
  }
}
