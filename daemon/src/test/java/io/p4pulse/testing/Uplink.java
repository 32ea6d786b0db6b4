package io.p4pulse.testing;

import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Generated traffic to 40 prefixes behind one uplink, which loses 4% of the packets for a while.
 */
public final class Uplink {
  public static final int PREFIXES = 40;
  private static final long MICROS_PER_SECOND = 1_000_000;
  private static final long NANOS_PER_SECOND = 1_000_000_000;
  private static final int PCAP_HEADER_BYTES = 24;

  private final PacketSource traffic;
  private final long start;
  private GeneratedPacket next;

  /** The traffic begins at this time, and the loss lasts between these seconds of it. */
  public Uplink(long seed, Instant start, long lossFrom, long lossUntil) {
    List<Route> routes =
        IntStream.range(0, PREFIXES)
            .mapToObj(
                i ->
                    Route.healthy(new Endpoint(0, 0x64400000L + (i << 8), 0), 10_000 + 1000L * i, 1)
                        .with(
                            Trouble.LOSS_TOWARDS,
                            0.04,
                            lossFrom * MICROS_PER_SECOND,
                            lossUntil * MICROS_PER_SECOND))
            .toList();
    traffic =
        new PrefixTraffic(
            seed,
            new Site(new Endpoint(0, 0x0a000000L, 0), 200, 0.0002, List.of(0L, 40_000L)),
            routes);
    this.start = start.getEpochSecond() - Troubles.START.getEpochSecond();
    next = traffic.next();
  }

  /**
   * The next frames, up to this second of the traffic. In a capture file they have their times of
   * day.
   */
  public List<Wire> until(double second) {
    List<Wire> frames = new ArrayList<>();
    for (; next.time() < second * NANOS_PER_SECOND; next = traffic.next()) {
      frames.add(Chat.later(Wire.of(next).snapped(80), start * MICROS_PER_SECOND));
    }
    return frames;
  }

  /** Writes the next frames to a pipe that already has the header of a capture file. */
  public void writeUntil(double second, OutputStream pipe) throws IOException {
    byte[] capture = CaptureFiles.pcap(until(second));
    pipe.write(capture, PCAP_HEADER_BYTES, capture.length - PCAP_HEADER_BYTES);
    pipe.flush();
  }
}
