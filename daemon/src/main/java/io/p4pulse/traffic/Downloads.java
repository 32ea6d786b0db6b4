package io.p4pulse.traffic;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Random;

/**
 * Generates TCP data segments from servers to clients, reproducibly from a seed. The sizes of flows
 * and the number of flows per prefix are heavy-tailed.
 *
 * <p>The clients are in 10.0.0.0/8 and fd00::/8. The servers are in /24 prefixes of 100.64.0.0/10
 * and /48 prefixes of 2001:db8::/32. Times are in microseconds.
 */
public final class Downloads implements PacketSource {
  /**
   * The parameters of the traffic.
   *
   * @param prefixes the number of server prefixes, at most 32,768
   * @param skew how unevenly the flows are spread: 1 gives every prefix the same share, and 4 gives
   *     a Zipf distribution with exponent 0.75
   * @param troubledRate the minimum share of late packets for the one prefix in nine that has a
   *     problem. The actual share is between this value and ten times this value.
   * @param backgroundRate the share of late packets for all other prefixes
   */
  public record Model(
      int prefixes,
      double skew,
      double flowsPerSecond,
      double troubledRate,
      double backgroundRate) {}

  /**
   * The path from one server prefix: the first address of the prefix, the RTT, and the share of
   * packets that arrive late.
   */
  public record Route(Endpoint prefix, long rtt, double lateRate) {}

  private static final int SEGMENT_BYTES = 1400;
  private static final int INITIAL_WINDOW = 10;
  private static final int MAX_WINDOW = 64;
  private static final int MAX_FLOW_SEGMENTS = 50_000;

  private final Random random;
  private final Model model;
  private final List<Route> routes = new ArrayList<>();
  private final Schedule schedule = new Schedule();
  // The active flows, and the next flow that will start.
  private final PriorityQueue<Flow> flows =
      new PriorityQueue<>(
          Comparator.comparingLong((Flow flow) -> flow.now).thenComparingLong(flow -> flow.number));
  private long flowCount;
  private double lastStart;

  public Downloads(long seed, Model model) {
    random = new Random(seed);
    this.model = model;
    for (int rank = 0; rank < model.prefixes(); rank++) {
      Endpoint prefix =
          rank % 2 == 0
              ? new Endpoint(0, 0x64400000L | (long) (rank / 2) << 8, 0)
              : new Endpoint((0x20010db88000L + rank / 2) << 16, 0, 0);
      double lateRate = model.troubledRate() * StrictMath.pow(10, random.nextDouble());
      routes.add(
          new Route(
              prefix,
              (long) logNormal(20_000, 0.7),
              rank % 9 == 4 ? lateRate : model.backgroundRate()));
    }
    flows.add(new Flow());
  }

  public List<Route> routes() {
    return List.copyOf(routes);
  }

  @Override
  public GeneratedPacket next() {
    while (!schedule.hasPacketBefore((double) flows.element().now)) {
      Flow flow = flows.remove();
      if (flow.number == flowCount - 1) {
        flows.add(new Flow());
      }
      flow.sendWindow();
      if (flow.unsent > 0) {
        flows.add(flow);
      }
    }
    return schedule.remove();
  }

  private double logNormal(double median, double sigma) {
    return median * StrictMath.exp(sigma * random.nextGaussian());
  }

  private double exponential() {
    return -StrictMath.log1p(-random.nextDouble());
  }

  private final class Flow {
    private final long number = flowCount++;
    private final Route route =
        routes.get((int) (routes.size() * StrictMath.pow(random.nextDouble(), model.skew())));
    private final Endpoint server =
        new Endpoint(route.prefix().high(), route.prefix().low() + 1 + random.nextInt(250), 443);
    private final Endpoint client =
        new Endpoint(
            server.isIpv6() ? 0xfd00L << 48 : 0,
            10L << 24 | (number & 0xffffff),
            1024 + random.nextInt(18_000));
    // The flows of a prefix are only weakly correlated: half have no late packets, and the rates of
    // the others vary.
    private final double lateRate =
        random.nextBoolean() ? 0 : Math.min(0.3, 2 * exponential() * route.lateRate());
    // The time between the segments of a window. It models a bottleneck of 10 Mbit/s to 1 Gbit/s.
    private final long gap = (long) (10 * StrictMath.pow(100, random.nextDouble()));
    private int unsent = (int) Math.min(MAX_FLOW_SEGMENTS, 1 + logNormal(3, 2.5));
    private int sequence = random.nextInt();
    private int window = INITIAL_WINDOW;
    private long now;

    Flow() {
      lastStart += exponential() * 1e6 / model.flowsPerSecond();
      now = (long) lastStart;
    }

    void sendWindow() {
      long start = now;
      for (int left = Math.min(window, unsent); left > 0; left--) {
        Tcp segment = new Tcp(sequence, 1, Tcp.ACK, SEGMENT_BYTES);
        schedule.add(
            new GeneratedPacket((now + extraDelay()) * 1000, server, client, segment, List.of()));
        sequence += SEGMENT_BYTES;
        now += gap;
        unsent--;
      }
      now = Math.max(now, start + route.rtt());
      window = Math.min(MAX_WINDOW, 2 * window);
    }

    // Two in three late segments are reordered behind a few others. The rest are lost before the
    // monitor, and retransmitted one RTT later.
    private long extraDelay() {
      if (random.nextDouble() >= lateRate) {
        return 0;
      }
      return random.nextInt(3) == 0 ? route.rtt() : gap * (1 + random.nextInt(3)) + gap / 2;
    }
  }
}
