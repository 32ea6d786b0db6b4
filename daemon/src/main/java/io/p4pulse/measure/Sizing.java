package io.p4pulse.measure;

import io.p4pulse.snapshot.Document;

/** A structure that does not suit its traffic, and what to set. */
public record Sizing(String key, boolean isTooSmall, String advice) {
  public Document describe() {
    return Document.EMPTY
        .with("key", key)
        .with("verdict", isTooSmall ? "too_small" : "too_large")
        .with("advice", advice);
  }
}
