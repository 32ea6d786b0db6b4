package io.p4pulse.health;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;

/** 10,000 prefixes with one connection in 20 s each, of which 500 may share a loss of 2%. */
final class QuietPrefixes {
  static final int ONSET = 60;
  private static final int PREFIXES = 10_000;
  private static final int AFFECTED_ONE_IN = 20;

  private QuietPrefixes() {}

  /** The incidents after this many seconds. Every path also loses 0.05% all the time. */
  static JsonNode incidents(Tap.Kind kind, long seed, Trouble trouble, long seconds)
      throws Exception {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    List<Route> routes = new ArrayList<>();
    for (int i = 0; i < PREFIXES; i++) {
      Route route =
          Route.healthy(Tap.prefix(i), (long) (5000 * Math.pow(30, random.nextDouble())), 0.05);
      routes.add(
          i / 2 % AFFECTED_ONE_IN == 0
              ? route.with(trouble, 0.02, ONSET * Tap.SECOND, Long.MAX_VALUE)
              : route);
    }
    Site site = new Site(Tap.CLIENTS, 200, 0.0005, List.of(0L, 40_000L, 200_000L));
    return new Tap(kind).play(new PrefixTraffic(seed, site, routes), seconds).get("incidents");
  }
}
