package io.p4pulse.testing;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A capture of one minute in which three of a dozen prefixes develop a problem. */
public final class Troubles {
  /** The start of the capture. Its times are whole seconds from this instant. */
  public static final Instant START = Instant.parse("2023-11-14T22:13:20Z");

  private Troubles() {}

  public static Path write(Path file) throws IOException {
    List<Route> routes = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      routes.add(
          Route.healthy(
              i == 11
                  ? new Endpoint(0x20010db812340000L, 0, 0)
                  : new Endpoint(0, 0x64400000L + (i << 8), 0),
              5000L * (i + 1),
              i < 3 ? 3 : 0.3));
    }
    routes.set(0, routes.get(0).with(Trouble.RISE, 18, 20_000_000, 40_000_000));
    routes.set(1, routes.get(1).with(Trouble.LOSS_TOWARDS, 0.1, 30_000_000, Long.MAX_VALUE));
    routes.set(2, routes.get(2).with(Trouble.UNANSWERED, 0.95, 10_000_000, Long.MAX_VALUE));
    PacketSource traffic =
        new PrefixTraffic(
            1, new Site(new Endpoint(0, 0x0a000000L, 0), 50, 0, List.of(0L, 200_000L)), routes);
    return Files.write(
        file,
        CaptureFiles.pcap(
            Stream.generate(traffic::next)
                .takeWhile(packet -> packet.time() < 60e9)
                .map(packet -> Wire.of(packet).snapped(80))
                .toList()));
  }
}
