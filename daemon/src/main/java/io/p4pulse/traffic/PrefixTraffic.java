package io.p4pulse.traffic;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * Generates both directions of TCP connections from clients in one prefix to servers in many
 * prefixes, reproducibly from a seed. The path to each prefix can be given a problem. Times are in
 * microseconds.
 */
public final class PrefixTraffic implements PacketSource {
  /** The kind of problem between the monitor and a prefix. {@code RISE} is a rise of the RTT. */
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
   * The path to one server prefix, and the problem that it has between two times.
   *
   * @param leg the RTT between the monitor and the prefix. Random jitter adds up to 10%.
   * @param strength the severity of the problem: the share of packets or SYNs that are affected,
   *     the factor by which the RTT rises, or the seconds that a slow server takes to respond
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

    public Route with(Trouble kind, double severity, long start, long end) {
      return new Route(prefix, leg, connectionsPerSecond, kind, severity, start, end);
    }

    double strengthOf(Trouble kind, long time) {
      return trouble == kind && time >= from && time < until ? strength : 0;
    }
  }

  /**
   * The settings that all connections share.
   *
   * @param clientLeg the RTT between the monitor and the clients
   * @param loss the loss rate in each direction between the monitor and every prefix
   * @param ackDelays the possible delayed-ACK timeouts. Each end of a connection picks one at
   *     random.
   */
  public record Site(Endpoint clients, long clientLeg, double loss, List<Long> ackDelays) {}

  private final Random random;
  private final Site site;
  private final List<Route> routes;
  private final double[] cumulativeRates;
  private final Schedule schedule = new Schedule();
  private long connections;
  private double nextStart;

  public PrefixTraffic(long seed, Site site, List<Route> routes) {
    random = new Random(seed);
    this.site = site;
    this.routes = List.copyOf(routes);
    cumulativeRates = routes.stream().mapToDouble(Route::connectionsPerSecond).toArray();
    for (int i = 1; i < cumulativeRates.length; i++) {
      cumulativeRates[i] += cumulativeRates[i - 1];
    }
  }

  @Override
  public GeneratedPacket next() {
    double total = cumulativeRates[cumulativeRates.length - 1];
    while (!schedule.hasPacketBefore(nextStart)) {
      int found = Arrays.binarySearch(cumulativeRates, random.nextDouble() * total);
      Route route = routes.get(found < 0 ? -found - 1 : found);
      new Conversation(random, site, route, connections++)
          .generate((long) nextStart)
          .forEach(schedule::add);
      nextStart -= StrictMath.log1p(-random.nextDouble()) * 1e6 / total;
    }
    return schedule.remove();
  }
}
