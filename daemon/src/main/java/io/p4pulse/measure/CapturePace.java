package io.p4pulse.measure;

import java.time.Duration;

/**
 * Keeps the time of a capture, and decides from the packets' timestamps when the next poll is due.
 * One thread passes in the frames, and any thread may read the clock.
 */
public final class CapturePace {
  // A poll after this many frames ensures that no register advances by half its range, and that no
  // digest queue overflows.
  private static final int MAX_FRAMES_BETWEEN_POLLS = 1 << 15;
  // After the first polls, a poll is postponed until enough frames have arrived to justify its
  // cost, but not beyond MAX_POLL_DELAY_NANOS or the poll interval, whichever is longer.
  private static final int FREE_POLLS = 60;
  private static final int FRAMES_PER_POLL = 4096;
  private static final long MAX_POLL_DELAY_NANOS = Duration.ofSeconds(30).toNanos();

  private final long interval;
  private volatile long published;
  private long latest;
  private long pollTime;
  private long polledAt;
  private int frames;
  private long credit = (long) FREE_POLLS * FRAMES_PER_POLL;

  public CapturePace(Duration pollInterval) {
    interval = pollInterval.toNanos();
  }

  public WindowClock clock() {
    return WindowClock.ofCapture(() -> published);
  }

  /**
   * Records the timestamp of the next frame, and returns whether a poll is due before that frame is
   * measured.
   */
  public boolean isDueBefore(long time) {
    long passed = time - polledAt;
    boolean isDue =
        frames >= MAX_FRAMES_BETWEEN_POLLS
            || (time > 0
                && (passed >= Math.max(interval, MAX_POLL_DELAY_NANOS)
                    || (passed >= interval && credit >= FRAMES_PER_POLL)));
    if (isDue) {
      // The last frames before a long silence belong to the poll that would have followed them.
      pollTime = latest == 0 ? time : Math.max(latest, Math.min(time, latest + interval));
      polledAt = Math.max(time, latest);
      frames = 0;
      credit = Math.max(0, credit - FRAMES_PER_POLL);
    }
    frames++;
    credit = Math.min((long) FREE_POLLS * FRAMES_PER_POLL, credit + 1);
    latest = Math.max(latest, time);
    return isDue;
  }

  /**
   * Advances the clock to the time of the poll that is due. Call this once the earlier frames have
   * been measured.
   */
  public void tick() {
    published = pollTime;
  }

  /** Advances the clock to the latest frame. Call this after the last frame. */
  public void finish() {
    published = latest;
  }
}
