package io.p4pulse.agent;

import io.p4pulse.target.DigestQueue;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** The agent's waits between two steps. Under a flood of digests it drains them far more often. */
final class Pauses {
  static final Duration DIGEST_INTERVAL = Duration.ofMillis(100);

  private static final long FLOOD_PAUSE_NANOS = 2_000_000;

  private final Semaphore wakeUp = new Semaphore(0);
  private final DigestQueue digests;
  private final MeasurementSet measurements;
  private long floodEnd = System.nanoTime();

  Pauses(DigestQueue digests, MeasurementSet measurements) {
    this.digests = digests;
    this.measurements = measurements;
  }

  /** Any thread may call. */
  void wake() {
    wakeUp.release();
  }

  /** Returns whether it was woken before the time had passed. */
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
