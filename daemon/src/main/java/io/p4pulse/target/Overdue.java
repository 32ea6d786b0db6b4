package io.p4pulse.target;

import io.p4pulse.Internal;
import java.time.Duration;
import java.util.Optional;

/** A connection that can tell, before a call fails, that its answer is overdue. */
public interface Overdue {
  /** Why the switch should count as down for now. Any thread may call. */
  Optional<String> overdue();

  /** The length of the calls that were overdue but then answered, since the last time of asking. */
  @Internal
  default Duration takeStall() {
    return Duration.ZERO;
  }
}
