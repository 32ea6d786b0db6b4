package io.p4pulse.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Predicate;

/** Waits for a state. The limit only ends a test that would hang. */
public final class Await {
  private static final Duration LIMIT = Duration.ofMinutes(2);

  private Await() {}

  public static <T> T until(Callable<T> source, Predicate<T> condition) throws Exception {
    return until(LIMIT, source, condition);
  }

  public static <T> T until(Duration limit, Callable<T> source, Predicate<T> condition)
      throws Exception {
    Instant deadline = Instant.now().plus(limit);
    long pause = 1;
    for (T value = source.call(); ; value = source.call()) {
      if (condition.test(value)) {
        return value;
      }
      assertThat(Instant.now()).as("still waiting, at %s", value).isBefore(deadline);
      Thread.sleep(pause);
      pause = Math.min(50, 2 * pause);
    }
  }

  /**
   * Retries the connection until it works, as the agent does. At the time limit it reports the last
   * failure.
   */
  public static Switch connection(Connector connector, DigestQueue digests) throws Exception {
    List<Switch> opened = new ArrayList<>();
    until(
        () ->
            catchThrowableOfType(
                SwitchException.class, () -> opened.add(connector.connect(digests))),
        Objects::isNull);
    return opened.get(0);
  }
}
