package io.p4pulse.traffic;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * Seeded TCP in both directions, from clients in one prefix to servers in many. Times are in
 * microseconds.
 */
public final class PrefixTraffic implements PacketSource {
  /** What goes wrong between the tap and a prefix. */
  public enum Trouble {
    NONE,
    LOSS_TOWARDS,
    LOSS_FROM,
    REORDERING,
    RISE,
    UNANSWERED,
    SLOW_SERVER
  }

  /**
   * The way to a prefix.
   *
   * @param leg the round trip from the tap, to which up to a tenth is added
   * @param strength the share of packets or SYNs that are hit, the factor of a rise, or the seconds
   *     that a slow server takes
   */
  public record Route(
      Endpoint prefix,
      long leg,
      double connectionsPerSecond,
      Trouble trouble,
      double strength,
      long from,
      long until) {
    public static Route healthy(Endpoint prefix, long leg, double connectionsPerSecond) {
      return new Route(prefix, leg, connectionsPerSecond, Trouble.NONE, 0, 0, 0);
    }

    public Route with(Trouble kind, double howStrong, long start, long end) {
      return new Route(prefix, leg, connectionsPerSecond, kind, howStrong, start, end);
    }

    double strengthOf(Trouble kind, long time) {
      return trouble == kind && time >= from && time < until ? strength : 0;
    }
  }

  /**
   * What all connections share.
   *
   * @param clientLeg the round trip from the tap to the clients
   * @param loss on the way to and from every prefix
   * @param ackDelays each end holds the ACK of a lone segment for one of these
   */
  public record Site(Endpoint clients, long clientLeg, double loss, List<Long> ackDelays) {}

  private final Random random;
  private final Site site;
  private final List<Route> routes;
  private final double[] rates;
  private final Schedule schedule = new Schedule();
  private long connections;
  private double nextStart;

  public PrefixTraffic(long seed, Site site, List<Route> routes) {
    random = new Random(seed);
    this.site = site;
    this.routes = List.copyOf(routes);
    rates = routes.stream().mapToDouble(Route::connectionsPerSecond).toArray();
    for (int i = 1; i < rates.length; i++) {
      rates[i] += rates[i - 1];
    }
  }

  @Override
  public GeneratedPacket next() {
    double total = rates[rates.length - 1];
    while (!schedule.hasPacketBefore(nextStart)) {
      int found = Arrays.binarySearch(rates, random.nextDouble() * total);
      Route route = routes.get(found < 0 ? -found - 1 : found);
      new Conversation(random, site, route, connections++)
          .play((long) nextStart)
          .forEach(schedule::add);
      nextStart -= StrictMath.log1p(-random.nextDouble()) * 1e6 / total;
    }
    return schedule.remove();
  }
}
