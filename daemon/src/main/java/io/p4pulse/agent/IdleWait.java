package io.p4pulse.agent;

import io.p4pulse.target.DigestQueue;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * Waits between two steps of the agent. During a flood of digests, it drains their queue much more
 * often than usual.
 */
final class IdleWait {
  static final Duration DIGEST_INTERVAL = Duration.ofMillis(100);

  private static final long FLOOD_PAUSE_NANOS = 2_000_000;

  private final Semaphore wakeUp = new Semaphore(0);
  private final DigestQueue digests;
  private final MeasurementSet measurements;
  private long floodEnd = System.nanoTime();

  IdleWait(DigestQueue digests, MeasurementSet measurements) {
    this.digests = digests;
    this.measurements = measurements;
  }

  /** Ends the current or the next wait. Any thread may call this method. */
  void wake() {
    wakeUp.release();
  }

  /** Waits for the given time, and returns whether {@link #wake} ended the wait early. */
  boolean idle(long nanos) throws InterruptedException {
    long end = System.nanoTime() + nanos;
    for (long left = nanos; left > 0; left = end - System.nanoTime()) {
      if (digests.isFilling()) {
        drainDigests();
      }
      long pause = System.nanoTime() - floodEnd < 0 ? Math.min(left, FLOOD_PAUSE_NANOS) : left;
      if (wakeUp.tryAcquire(digests.isFilling() ? 0 : pause, TimeUnit.NANOSECONDS)) {
        return true;
      }
    }
    return false;
  }

  void drainDigests() {
    boolean isFlood = digests.isFilling();
    digests.drainTo(measurements::onDigest);
    if (isFlood) {
      floodEnd = System.nanoTime() + DIGEST_INTERVAL.toNanos();
    }
  }
}
