package io.p4pulse.exact;

import io.p4pulse.health.SteadyClock;

/**
 * Measures by how much the one-way delay from a sender has risen, by comparing its TCP timestamps
 * with the times at which its segments pass the tap. No wait of the sender inflates this figure.
 * Times are in nanoseconds.
 */
final class SenderClock {
  static final long UNKNOWN = -1;

  // The lengths of a tick that hosts use. A coarser clock would hide the changes that matter.
  private static final long[] TICKS = {1_000, 1_000_000, 2_000_000, 4_000_000};

  private static final long CALIBRATION_TIME = 2 * SteadyClock.SECOND;
  private static final double CALIBRATION_TOLERANCE = 0.004;

  // The sender's clock and the tap's may drift apart by one part in DRIFT, which must not be
  // mistaken for a rise in delay.
  private static final long DRIFT = 2000;

  private long tick;
  private boolean hasReference;
  private int referenceTimestamp;
  private long referenceTime;

  // The delay of the latest segment and of the one before, relative to the minimum delay so far.
  private long latest;
  private long previous;

  void onSegment(int timestamp, long time) {
    long elapsed = time - referenceTime;
    int ticks = timestamp - referenceTimestamp;
    if (tick != 0) {
      previous = latest;
      latest += elapsed - ticks * tick;
      // It takes two segments to lower the minimum delay, so that one wrong timestamp cannot.
      long floor = Math.min(elapsed / DRIFT, Math.max(latest, previous));
      latest -= floor;
      previous -= floor;
    } else if (hasReference && elapsed < CALIBRATION_TIME) {
      return;
    } else if (hasReference) {
      tick = tickOf(elapsed, ticks);
    }
    hasReference = true;
    referenceTimestamp = timestamp;
    referenceTime = time;
  }

  /** The rise above the minimum one-way delay, or {@link #UNKNOWN}. */
  long rise() {
    return tick == 0 ? UNKNOWN : Math.max(0, Math.min(latest, previous) - tick);
  }

  /**
   * Starts the calibration again. Call this when the measured rise has turned out to be impossible.
   */
  void forget() {
    tick = 0;
    latest = 0;
    previous = 0;
  }

  private static long tickOf(long elapsed, int ticks) {
    for (long candidate : TICKS) {
      if ((double) Math.abs(elapsed - ticks * candidate)
          <= CALIBRATION_TOLERANCE * (double) elapsed) {
        return candidate;
      }
    }
    return 0;
  }
}
