package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.Locale;

/** Where the cause of a problem lies. */
@Internal
public enum Blame {
  NETWORK,
  SERVER,
  CLIENT;

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
