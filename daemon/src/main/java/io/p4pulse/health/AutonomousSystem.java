package io.p4pulse.health;

import io.p4pulse.Internal;
import org.jspecify.annotations.Nullable;

/** An autonomous system, and the organisation that runs it, if that is known. */
@Internal
public record AutonomousSystem(long number, @Nullable String organisation) {
  String text() {
    return "AS" + number + (organisation == null ? "" : " (" + organisation + ")");
  }
}
