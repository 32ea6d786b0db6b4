package io.p4pulse.measure.fridge;

import io.p4pulse.Internal;
import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Series;
import java.util.List;
import java.util.Map;

/**
 * The names and help texts of a pair type's metrics, which are the same for a switch and for the
 * exact engine.
 */
@Internal
public final class DelayMetrics {
  public static final String PREFIX = "p4pulse_delay_";

  /** The counters, in the order of the switch's register cells. */
  public static final List<Count> COUNTS =
      List.of(
          new Count(
              "requests",
              "Requests seen, such as TCP SYNs or DNS queries, whether or not they were sampled to"
                  + " time their response."),
          new Count(
              "evicted_requests",
              "Stored requests that were evicted by another request while they waited for their"
                  + " response."),
          new Count(
              "samples",
              "Responses that were matched with a stored request, and so gave a delay sample."),
          new Count(
              "capped_samples",
              "Response delay samples whose statistical weight was capped, because their request"
                  + " was very unlikely to stay stored for so long."),
          new Count(
              "implausible_samples",
              "Response delay samples that were discarded because they were negative or implausibly"
                  + " long, as after a clock jump."));

  private DelayMetrics() {}

  public static Metric repeatedRequests(long count) {
    return Metric.counter(
        "p4pulse_delay_repeated_requests",
        "Requests that were repeated while the same request was still stored and waiting for its"
            + " response.",
        (double) count);
  }

  public static Series series(Pair pair, long samples, Distribution distribution) {
    return new Series(
        pair.key(),
        "p4pulse_delay_seconds",
        "Time from a request to its response, by type of request (label pair). The counts estimate"
            + " all answered requests, including those that were not sampled.",
        Map.of("pair", pair.key()),
        samples,
        distribution);
  }

  public static Series groupSeries(
      Pair pair, String group, long samples, Distribution distribution) {
    return new Series(
        pair.key() + "/" + group,
        "p4pulse_delay_group_seconds",
        "Time from a request to its response, by type of request (label pair) and by the configured"
            + " group of the host that responds.",
        Map.of("pair", pair.key(), "group", group),
        samples,
        distribution);
  }
}
