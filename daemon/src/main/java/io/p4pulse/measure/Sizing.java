package io.p4pulse.measure;

import io.p4pulse.snapshot.Document;

/**
 * Advice that a table is too small or too large for the traffic, and on how to set its config key.
 */
public record Sizing(String key, boolean isTooSmall, String advice) {
  public Document describe() {
    return Document.EMPTY
        .with("key", key)
        .with("verdict", isTooSmall ? "too_small" : "too_large")
        .with("advice", advice);
  }
}
