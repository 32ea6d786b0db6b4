package io.p4pulse.measure;

import java.time.Duration;

/**
 * A capture's clock, and when a poll is due by it. One thread feeds it, and any may read the time.
 */
public final class CapturePace {
  // Often enough that no register gains half its range, and no queue of digests overflows.
  private static final int MOST_FRAMES = 1 << 15;
  // Past the first, a poll is put off until it is worth its cost.
  private static final int FREE_POLLS = 60;
  private static final int FRAMES_PER_POLL = 4096;
  private static final long LONGEST_NANOS = Duration.ofSeconds(30).toNanos();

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

  /** Takes the time of the next frame, which is measured after the poll if one is due. */
  public boolean isDueBefore(long time) {
    long passed = time - polledAt;
    boolean isDue =
        frames >= MOST_FRAMES
            || (time > 0
                && (passed >= Math.max(interval, LONGEST_NANOS)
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

  /** Sets the clock for the poll that is due. Call it once the earlier frames are measured. */
  public void tick() {
    published = pollTime;
  }

  /** Call it after the last frame. */
  public void finish() {
    published = latest;
  }
}
