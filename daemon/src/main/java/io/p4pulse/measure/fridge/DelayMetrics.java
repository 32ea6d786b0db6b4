package io.p4pulse.measure.fridge;

import io.p4pulse.Internal;
import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Series;
import java.util.List;
import java.util.Map;

/** The names and help texts of a pair type's metrics, which a switch and the exact engine share. */
@Internal
public final class DelayMetrics {
  public static final String PREFIX = "p4pulse_delay_";

  /** In the order of the cells of a switch's tally. */
  public static final List<Count> COUNTS =
      List.of(
          new Count("requests", "Requests seen, whether or not they entered a fridge."),
          new Count("evicted_requests", "Waiting requests whose slot went to another."),
          new Count("samples", "Responses that found their request."),
          new Count("capped_samples", "Samples so unlikely that their weight was capped."),
          new Count("implausible_samples", "Samples dropped as negative or too long."));

  private DelayMetrics() {}

  public static Metric repeatedRequests(long count) {
    return Metric.counter(
        "p4pulse_delay_repeated_requests",
        "Requests that found themselves waiting in a fridge.",
        (double) count);
  }

  public static Series series(Pair pair, long samples, Distribution distribution) {
    return new Series(
        pair.key(),
        "p4pulse_delay_seconds",
        "Time from a request to its response. Counts estimate all pairs, sampled or not.",
        Map.of("pair", pair.key()),
        samples,
        distribution);
  }

  public static Series groupSeries(
      Pair pair, String group, long samples, Distribution distribution) {
    return new Series(
        pair.key() + "/" + group,
        "p4pulse_delay_group_seconds",
        "Time from a request to its response, by the group of the end that answers.",
        Map.of("pair", pair.key(), "group", group),
        samples,
        distribution);
  }
}
