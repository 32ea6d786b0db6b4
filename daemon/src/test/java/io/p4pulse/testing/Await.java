package io.p4pulse.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Callable;
import java.util.function.Predicate;

/** Waits for a state. The limit only ends a test that would hang. */
public final class Await {
  private static final Duration LIMIT = Duration.ofMinutes(2);

  private Await() {}

  public static <T> T until(Callable<T> source, Predicate<T> condition) throws Exception {
    Instant deadline = Instant.now().plus(LIMIT);
    for (T value = source.call(); ; value = source.call()) {
      if (condition.test(value)) {
        return value;
      }
      assertThat(Instant.now()).as("still waiting, at %s", value).isBefore(deadline);
      Thread.sleep(50);
    }
  }
}
