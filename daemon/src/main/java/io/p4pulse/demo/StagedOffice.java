package io.p4pulse.demo;

import io.p4pulse.assembly.EngineChoice;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.exact.LiveEngine;
import io.p4pulse.health.Archive;
import io.p4pulse.health.SwitchHealth;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.traffic.FrameWriter;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * The traffic of an office in which problems begin while the user watches. The exact engine
 * measures this traffic, as it would on a mirror port, because it diagnoses every connection, while
 * a switch only follows a sample.
 */
final class StagedOffice {
  private static final long SECOND = 1_000_000;
  private static final long HEAP_BYTES = 16 << 20;
  private static final int PREFIXES_BEHIND_UPLINK = 10;
  private static final long FIRST_BEHIND_UPLINK = 0xc6120000L;
  private static final long SHOP = 0xc6336400L;
  private static final long CUSTOMER = 0xc0000200L;
  private static final Site SITE =
      new Site(new Endpoint(0, 0xac140000L, 0), 300, 0, List.of(0L, 40_000L));

  private final LiveEngine engine;
  private final PacketSource traffic;
  private final Frame frame = new Frame();
  private final Switch polled;
  // The traffic starts at 0, but the page should show the time of day.
  private final long start = TimeUnit.SECONDS.toNanos(Instant.now().getEpochSecond());
  private GeneratedPacket next;

  StagedOffice(long seed, WindowClock clock) throws ConfigException, IOException, SwitchException {
    Config config = DemoSwitch.config("demo-office.yaml", List.of());
    engine =
        new LiveEngine(
            EngineChoice.parser(config),
            EngineChoice.settings(config, config.prefixes(), HEAP_BYTES),
            clock);
    polled = engine.connector().connect(new DigestQueue());
    traffic = new PrefixTraffic(seed, SITE, routes());
    next = traffic.next();
  }

  static String describe() {
    return "Staged: loss on the uplink from 12 s to 2 min, a slow server in 198.51.100.0/24 after"
        + " 25 s, and a rise in delay at the customer Acme after 40 s";
  }

  /**
   * Adds the exact engine's findings and lists to a switch's measurements. They come first, and
   * replace the switch's own.
   */
  List<Measurement> combinedWith(List<Measurement> switchMeasurements) {
    return Stream.concat(
            engine.measurements().stream().filter(Archive.User.class::isInstance),
            switchMeasurements.stream().filter(each -> !(each instanceof SwitchHealth)))
        .toList();
  }

  void playUntil(long nanos) throws SwitchException {
    for (; next.time() < nanos; next = traffic.next()) {
      byte[] bytes = FrameWriter.ethernet(next);
      frame.set(LinkType.ETHERNET, start + next.time(), bytes, 0, bytes.length, bytes.length);
      engine.accept(frame);
    }
    polled.checkAlive();
  }

  private static List<Route> routes() {
    List<Route> routes = new ArrayList<>();
    for (int i = 0; i < PREFIXES_BEHIND_UPLINK; i++) {
      routes.add(
          route(FIRST_BEHIND_UPLINK + (i << 8), 14_000 + 2000L * i)
              .with(Trouble.LOSS_TOWARDS, 0.06, 12 * SECOND, 120 * SECOND));
    }
    routes.add(route(SHOP, 8000).with(Trouble.SLOW_SERVER, 1.5, 25 * SECOND, 600 * SECOND));
    routes.add(route(CUSTOMER, 12_000).with(Trouble.RISE, 6, 40 * SECOND, 300 * SECOND));
    return routes;
  }

  private static Route route(long prefix, long leg) {
    return Route.healthy(new Endpoint(0, prefix, 0), leg, 6);
  }
}
