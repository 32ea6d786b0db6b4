package io.p4pulse.target;

import java.util.Optional;

/** A connection that can tell, before a call fails, that its answer is overdue. */
public interface Overdue {
  /** Why the switch should count as down for now. Any thread may call. */
  Optional<String> overdue();
}
