package io.p4pulse.measure;

import com.google.common.primitives.Longs;
import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/**
 * Advice that a table is too small or too large for the traffic, and on how to set its config key.
 */
public record Sizing(String key, boolean isTooSmall, String advice) {
  /**
   * Words the advice to raise a key from its current value to the wanted one. The advised value is
   * always higher than the current value, and never higher than the config allows.
   */
  @Internal
  public static String raise(long current, long wanted, long maximum) {
    return current >= maximum
        ? "this key is already at its maximum, so measure less traffic"
        : "try " + Longs.constrainToRange(wanted, current + 1, maximum);
  }

  public Document describe() {
    return Document.EMPTY
        .with("key", key)
        .with("verdict", isTooSmall ? "too_small" : "too_large")
        .with("advice", advice);
  }
}
