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
  private static final class Delays {
    final StatsAccumulator all = new StatsAccumulator();
    final StatsAccumulator notNegative = new StatsAccumulator();

    void add(long nanos) {
      all.add((double) nanos);
      if (nanos >= 0) {
        notNegative.add((double) nanos);
      }
    }
  }

  private final int maxRoutes;
  private final Map<Route, Delays> byRoute = new HashMap<>();
  // The delays of the routes beyond the limit, which are assumed to run in the forward direction.
  private final Delays rest = new Delays();

  RouteDelays(int maxRoutes) {
    this.maxRoutes = maxRoutes;
  }

  void add(Route route, long nanos) {
    if (byRoute.size() < maxRoutes) {
      byRoute.computeIfAbsent(route, first -> new Delays());
    }
    byRoute.getOrDefault(route, rest).add(nanos);
  }

  /**
   * Returns the hosts on the receiver's side of the link. Their packets appear first in the
   * receiver's capture, while packets sent to them appear first in the sender's.
   */
  Set<Long> farHosts() {
    Set<Long> far = new HashSet<>();
    byRoute.forEach(
        (route, delays) -> {
          Delays opposite = byRoute.get(route.opposite());
          if (opposite != null
              && opposite.all.mean() > 0
              && delays.all.mean() < 0
              && delays.all.max() <= 0) {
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
    all.addAll(rest.all);
    byRoute.forEach(
        (route, delays) -> {
          if (!farHosts.contains(route.source())) {
            boolean getsNoReply = !byRoute.containsKey(route.opposite());
            all.addAll(getsNoReply && !farHosts.isEmpty() ? delays.notNegative : delays.all);
          }
        });
    return all.snapshot();
  }
}
