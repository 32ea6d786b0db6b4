package io.p4pulse.snapshot;

import java.util.HashMap;
import java.util.Map;

/** One Prometheus counter or gauge. A counter's name is given without the suffix {@code _total}. */
public record Metric(
    String name, String help, boolean isCounter, Map<String, String> labels, double value) {
  public Metric {
    labels = Map.copyOf(labels);
  }

  public static Metric counter(String name, String help, double value) {
    return new Metric(name, help, true, Map.of(), value);
  }

  public static Metric gauge(String name, String help, double value) {
    return new Metric(name, help, false, Map.of(), value);
  }

  public Metric labelled(String label, String text) {
    Map<String, String> more = new HashMap<>(labels);
    more.put(label, text);
    return new Metric(name, help, isCounter, more, value);
  }
}
