package io.p4pulse.measure.link;

import com.google.common.math.Stats;
import com.google.common.math.StatsAccumulator;
import io.p4pulse.measure.link.Passage.Route;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * The delays for each pair of source and destination. They distinguish the packets that cross the
 * link in the forward direction from the replies that come back.
 */
final class RouteDelays {
  private final int maxRoutes;
  private final Map<Route, StatsAccumulator> byRoute = new HashMap<>();
  private final Map<Route, StatsAccumulator> notNegativeByRoute = new HashMap<>();
  // The delays of the routes beyond the limit, which are assumed to run in the forward direction.
  private final StatsAccumulator rest = new StatsAccumulator();

  RouteDelays(int maxRoutes) {
    this.maxRoutes = maxRoutes;
  }

  void add(Route route, long nanos) {
    if (byRoute.size() < maxRoutes) {
      byRoute.computeIfAbsent(route, first -> new StatsAccumulator());
    }
    byRoute.getOrDefault(route, rest).add((double) nanos);
    if (nanos >= 0 && byRoute.containsKey(route)) {
      notNegativeByRoute
          .computeIfAbsent(route, first -> new StatsAccumulator())
          .add((double) nanos);
    }
  }

  /**
   * Returns the hosts on the receiver's side of the link. Their packets appear first in the
   * receiver's capture, while packets sent to them appear first in the sender's.
   */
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

  /**
   * Returns the delays, in nanoseconds, of the packets that are not from the far hosts.
   *
   * <p>If there are far hosts, their replies have shown that the clocks agree. A packet that gets
   * no reply, such as a multicast, then also comes from the far side if its delay is negative.
   */
  Stats forward(Set<Long> farHosts) {
    StatsAccumulator all = new StatsAccumulator();
    all.addAll(rest);
    byRoute.forEach(
        (route, delays) -> {
          if (!farHosts.contains(route.source())) {
            boolean mayReturn = !farHosts.isEmpty() && !byRoute.containsKey(route.opposite());
            all.addAll(
                mayReturn
                    ? notNegativeByRoute.getOrDefault(route, new StatsAccumulator())
                    : delays);
          }
        });
    return all.snapshot();
  }
}
