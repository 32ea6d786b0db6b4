package io.p4pulse.config;

import io.p4pulse.Internal;
import java.util.Locale;

/** The config key {@code engine}, which selects the engine that measures the packets. */
@Internal
public enum Engine {
  /** The exact engine where it can run, unless the config sets a key that only a switch uses. */
  AUTO,
  EXACT,
  /** A switch's program, which runs on a real switch or in the software switch. */
  SWITCH;

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
