package io.p4pulse.health;

import io.p4pulse.measure.WindowClock;
import java.time.Instant;
import java.util.OptionalLong;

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
  // How far the packets' time of day was ahead of the monotonic clock.
  private OptionalLong lastLead = OptionalLong.empty();

  Timeline(Health health, WindowClock clock) {
    this.health = health;
    this.clock = clock;
  }

  /** Takes a digest's time in nanoseconds. */
  long of(long time) {
    latest = time;
    if (!clock.isOfCapture()) {
      long host = now();
      if (time < YEAR_2000) {
        offset = Math.abs(time + offset - host) > LARGEST_DRIFT ? host - time : offset;
        latest += offset;
      }
      followHostClock(host);
    }
    hasNews = true;
    return latest;
  }

  /** The same for a clock of 32 bits, whose wrap the agent's own clock makes up for. */
  long ofWrapping(int ticks, long nanosPerTick) {
    long host = now();
    long expected = (host - offset) / nanosPerTick;
    long ahead = (ticks - (int) expected) * nanosPerTick;
    latest = expected * nanosPerTick + ahead + offset;
    if (!clock.isOfCapture() && Math.abs(ahead) > LARGEST_DRIFT) {
      offset -= ahead;
      latest -= ahead;
    }
    if (!clock.isOfCapture()) {
      followHostClock(host);
    }
    hasNews = true;
    return latest;
  }

  void onPoll() {
    if (hasNews) {
      quietSince = clock.nanos();
    } else if (latest != 0 && !clock.isOfCapture()) {
      health.waitUntil(latest + clock.nanos() - quietSince - LAG);
    }
    hasNews = false;
  }

  /** A capture's clock may be far ahead of the digests, so call it when all have come. */
  void onCaughtUp() {
    if (clock.isOfCapture()) {
      health.waitUntil(now() - LAG);
    }
    if (clock.isStopped()) {
      health.flush();
    }
  }

  // Where packets have the host's time, its monotonic clock tells a step from a silence.
  private void followHostClock(long host) {
    if (Math.abs(latest - host) <= LARGEST_DRIFT) {
      long lead = latest - clock.uptimeNanos();
      if (lastLead.isPresent() && Math.abs(lead - lastLead.getAsLong()) > 2 * LARGEST_DRIFT) {
        health.followClockStep(lead - lastLead.getAsLong());
      }
      lastLead = OptionalLong.of(lead);
    }
  }

  private long now() {
    Instant instant = clock.instant();
    return instant.getEpochSecond() * Watch.SECOND + instant.getNano();
  }
}
