package io.p4pulse.measure;

import java.time.Duration;

/**
 * A capture's clock, and when a poll is due by it. One thread feeds it, and any may read the time.
 */
public final class CapturePace {
  // Often enough that no register gains half its range, and no queue of digests overflows.
  private static final int MOST_FRAMES = 1 << 15;
  private static final long LONGEST_NANOS = Duration.ofSeconds(30).toNanos();

  private final long interval;
  private final int fewestFrames;
  private volatile long published;
  private long latest;
  private long polledAt;
  private int frames;

  /**
   * A poll is put off, for up to 30 s, until so many frames have come that it is worth its cost.
   */
  public CapturePace(Duration pollInterval, int fewestFrames) {
    interval = pollInterval.toNanos();
    this.fewestFrames = fewestFrames;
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
                    || (passed >= interval && frames >= fewestFrames)));
    if (isDue) {
      // The last frames before a long silence belong to the poll that would have followed them.
      published = latest == 0 ? time : Math.max(latest, Math.min(time, latest + interval));
      polledAt = Math.max(time, latest);
      frames = 0;
    }
    frames++;
    latest = Math.max(latest, time);
    return isDue;
  }

  /** Call it after the last frame. */
  public void finish() {
    published = latest;
  }
}
