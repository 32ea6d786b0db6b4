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
  /** Stands for the number of samples where the switch keeps only their weights. */
  public static final long UNCOUNTED = -1;

  public Series {
    labels = Map.copyOf(labels);
  }
}
