package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.WindowClock;
import java.time.Instant;
import java.util.OptionalLong;

/**
 * Turns the timestamps of packets into a time that goes on steadily when their clock steps, so that
 * histories and detectors see no jump. Times are in nanoseconds.
 */
@Internal
public final class SteadyClock {
  public static final long SECOND = 1_000_000_000;

  /** A packet that is earlier than the latest by no more than this was merely delayed. */
  static final long TOLERANCE = 10 * SECOND;

  // Packets, and a switch's digests, may be on their way for this long.
  private static final long MAX_DELIVERY_DELAY = 2 * SECOND;

  private final WindowClock host;
  private long shift;
  private long latest = Long.MIN_VALUE / 2;
  private long secondEnd = latest;
  private long latestAtLastPoll = latest;
  private long quietSince;
  // How far the packets' time was ahead of the host's monotonic clock, if it is the host's time.
  private OptionalLong lead = OptionalLong.empty();

  public SteadyClock(WindowClock host) {
    this.host = host;
  }

  /** Takes the next packet's timestamp, and returns its steady time. */
  public long of(long timestamp) {
    long time = timestamp + shift;
    if (time >= secondEnd || time < latest - TOLERANCE) {
      followSteps(timestamp);
      time = timestamp + shift;
      secondEnd = (Math.floorDiv(time, SECOND) + 1) * SECOND;
    }
    latest = Math.max(latest, time);
    return time;
  }

  /** By how much the steady time is ahead of the real clock. It is in whole seconds. */
  public long shift() {
    return shift;
  }

  /**
   * Call this at each poll of a live source. It returns the current time, estimated from the host's
   * clock, so that time also passes when no packets arrive.
   */
  public OptionalLong timeWithoutPackets() {
    if (latest != latestAtLastPoll) {
      latestAtLastPoll = latest;
      quietSince = host.nanos();
    }
    return latest < 0 || host.isOfCapture()
        ? OptionalLong.empty()
        : OptionalLong.of(latest + host.nanos() - quietSince - MAX_DELIVERY_DELAY);
  }

  private void followSteps(long timestamp) {
    // Where packets have the host's time, its monotonic clock distinguishes a step of the clock
    // from a pause in the traffic.
    if (!host.isOfCapture() && Math.abs(timestamp - timeOfDay(host)) <= TOLERANCE) {
      long newLead = timestamp - host.uptimeNanos();
      if (lead.isPresent() && Math.abs(newLead - lead.getAsLong()) > 2 * TOLERANCE) {
        undo(newLead - lead.getAsLong());
      }
      lead = OptionalLong.of(newLead);
    }
    if (timestamp + shift < latest - TOLERANCE) {
      undo(timestamp + shift - latest);
    }
  }

  // Compensates for a step in whole seconds, so that the points of the history still begin on whole
  // seconds.
  private void undo(long step) {
    shift -= Math.round((double) step / SECOND) * SECOND;
  }

  static long timeOfDay(WindowClock clock) {
    Instant instant = clock.instant();
    return instant.getEpochSecond() * SECOND + instant.getNano();
  }
}
