package io.p4pulse.agent;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** Exponential backoff between retries, with jitter so that many agents do not retry at once. */
final class Backoff {
  static final Duration FIRST = Duration.ofMillis(250);
  static final Duration LONGEST = Duration.ofSeconds(10);

  private long millis = FIRST.toMillis();

  Duration next() {
    long pause = millis - ThreadLocalRandom.current().nextLong(millis / 5);
    millis = Math.min(2 * millis, LONGEST.toMillis());
    return Duration.ofMillis(pause);
  }

  void reset() {
    millis = FIRST.toMillis();
  }
}
