package io.p4pulse.health;

import io.p4pulse.measure.WindowClock;
import java.time.Instant;

/** Ties a switch's clock to the time of day, and lets time pass also when no packet does. */
final class Timeline {
  // A clock that is past the year 2000 tells the time of day. Any other counts from its start.
  private static final long YEAR_2000 = 946_684_800 * Watch.SECOND;
  private static final long LARGEST_DRIFT = 10 * Watch.SECOND;
  // Digests may be on their way for so long.
  private static final long LAG = 2 * Watch.SECOND;

  private final Health health;
  private final WindowClock clock;
  private long offset;
  private long latest;
  private boolean hasNews;
  private long quietSince;

  Timeline(Health health, WindowClock clock) {
    this.health = health;
    this.clock = clock;
  }

  /** Takes a digest's time in nanoseconds. */
  long of(long time) {
    latest = time;
    if (!clock.isOfCapture() && time < YEAR_2000) {
      long host = now();
      offset = Math.abs(time + offset - host) > LARGEST_DRIFT ? host - time : offset;
      latest += offset;
    }
    hasNews = true;
    return latest;
  }

  /** The same for a clock of 32 bits, whose wrap the agent's own clock makes up for. */
  long ofWrapping(int ticks, long nanosPerTick) {
    long expected = (now() - offset) / nanosPerTick;
    long ahead = (ticks - (int) expected) * nanosPerTick;
    latest = expected * nanosPerTick + ahead + offset;
    if (!clock.isOfCapture() && Math.abs(ahead) > LARGEST_DRIFT) {
      offset -= ahead;
      latest -= ahead;
    }
    hasNews = true;
    return latest;
  }

  void onPoll() {
    if (hasNews) {
      quietSince = clock.nanos();
    } else if (latest != 0 && !clock.isOfCapture()) {
      health.advance(latest + clock.nanos() - quietSince - LAG);
    }
    hasNews = false;
  }

  /** A capture's clock may be far ahead of the digests, so call it when all have come. */
  void onCaughtUp() {
    if (clock.isOfCapture()) {
      health.advance(now() - LAG);
    }
    if (clock.isStopped()) {
      health.flush();
    }
  }

  private long now() {
    Instant instant = clock.instant();
    return instant.getEpochSecond() * Watch.SECOND + instant.getNano();
  }
}
