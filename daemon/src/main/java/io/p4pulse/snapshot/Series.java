package io.p4pulse.snapshot;

import java.util.Map;

/**
 * One Prometheus histogram.
 *
 * @param title its short name in tables
 * @param samples the number of samples behind the weights
 */
public record Series(
    String title,
    String name,
    String help,
    Map<String, String> labels,
    long samples,
    Distribution distribution) {
  public Series {
    labels = Map.copyOf(labels);
  }
}
