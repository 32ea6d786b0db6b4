package io.p4pulse.demo;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.util.List;

/**
 * Three prefixes whose troubles begin while a newcomer watches. Their clients are not local, so the
 * RTT table and the fridges leave them out.
 */
final class Stage {
  private static final long SECOND = 1_000_000;
  private static final Site SITE =
      new Site(new Endpoint(0, 0xac140000L, 0), 300, 0, List.of(0L, 40_000L));
  private static final List<Route> ROUTES =
      List.of(
          route(0xc0000200L, 12_000).with(Trouble.RISE, 6, 12 * SECOND, 300 * SECOND),
          route(0xc6336400L, 25_000).with(Trouble.LOSS_TOWARDS, 0.08, 20 * SECOND, 50 * SECOND),
          route(0xc0586300L, 40_000).with(Trouble.REORDERING, 0.06, 30 * SECOND, 600 * SECOND));

  private Stage() {}

  static PacketSource traffic(long seed) {
    return new PrefixTraffic(seed, SITE, ROUTES);
  }

  static String describe() {
    return "Staged: a rise at 192.0.2.0/24 after 12 s, loss at 198.51.100.0/24 from 20 to 50 s, and"
        + " reordering at 192.88.99.0/24 after 30 s";
  }

  private static Route route(long prefix, long leg) {
    return Route.healthy(new Endpoint(0, prefix, 0), leg, 10);
  }
}
