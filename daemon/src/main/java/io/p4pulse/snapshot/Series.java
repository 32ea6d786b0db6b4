package io.p4pulse.snapshot;

import java.util.Map;

/**
 * One Prometheus histogram.
 *
 * @param title the histogram's short name in text tables
 * @param samples the number of samples that the weights are based on
 */
public record Series(
    String title,
    String name,
    String help,
    Map<String, String> labels,
    long samples,
    Distribution distribution) {
  /**
   * The value of {@code samples} if the switch keeps only the weights of the samples, and not their
   * number.
   */
  public static final long UNCOUNTED = -1;

  public Series {
    labels = Map.copyOf(labels);
  }
}
