package io.p4pulse.target;

import io.p4pulse.Internal;
import java.time.Duration;
import java.util.Optional;

/** A connection that can report that the reply to a call is overdue, before the call times out. */
public interface Overdue {
  /**
   * If a reply is overdue, the reason why the switch should count as down until the reply arrives.
   * Any thread may call this method.
   */
  Optional<String> overdue();

  /** Returns and resets the total duration of the calls that were overdue but then succeeded. */
  @Internal
  default Duration takeStall() {
    return Duration.ZERO;
  }
}
