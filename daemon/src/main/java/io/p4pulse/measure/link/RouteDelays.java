package io.p4pulse.measure.link;

import com.google.common.math.Stats;
import com.google.common.math.StatsAccumulator;
import io.p4pulse.measure.link.Passage.Route;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Delays by route, which tell the packets that cross the link from the answers that come back. */
final class RouteDelays {
  private final int maxRoutes;
  private final Map<Route, StatsAccumulator> byRoute = new HashMap<>();
  // Of the routes past the limit. They are taken to cross the link.
  private final StatsAccumulator rest = new StatsAccumulator();

  RouteDelays(int maxRoutes) {
    this.maxRoutes = maxRoutes;
  }

  void add(Route route, long nanos) {
    if (byRoute.size() < maxRoutes) {
      byRoute.computeIfAbsent(route, first -> new StatsAccumulator());
    }
    byRoute.getOrDefault(route, rest).add((double) nanos);
  }

  /** The hosts whose packets reach the receiver first, while those sent to them reach it last. */
  Set<Long> farHosts() {
    Set<Long> far = new HashSet<>();
    byRoute.forEach(
        (route, delays) -> {
          StatsAccumulator opposite = byRoute.get(route.opposite());
          if (opposite != null && opposite.mean() > 0 && delays.mean() < 0 && delays.max() <= 0) {
            far.add(route.source());
          }
        });
    return far;
  }

  /** In nanoseconds, of the packets from all other hosts. */
  Stats forward(Set<Long> farHosts) {
    StatsAccumulator all = new StatsAccumulator();
    all.addAll(rest);
    byRoute.forEach(
        (route, delays) -> {
          if (!farHosts.contains(route.source())) {
            all.addAll(delays);
          }
        });
    return all.snapshot();
  }
}
