package io.p4pulse.config;

import io.p4pulse.Internal;
import java.util.Locale;

/** The config key {@code engine}: what measures the packets. */
@Internal
public enum Engine {
  /** The exact engine where it can run, unless the config sets something that only a switch has. */
  AUTO,
  EXACT,
  /** A switch's program: on a real switch, or in the software switch. */
  SWITCH;

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
