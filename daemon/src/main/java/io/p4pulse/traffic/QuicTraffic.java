package io.p4pulse.traffic;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.QuicFlow.End;
import io.p4pulse.traffic.QuicFlow.Spin;
import java.util.Random;

/**
 * Generates QUIC connections, reproducibly from a seed. One server in four does not use the spin
 * bit, and sends a constant or random bit instead.
 */
public final class QuicTraffic implements PacketSource {
  private static final int PACKETS_PER_RTT = 30;
  private static final int ROUND_TRIPS = 30;

  private final Random random;
  private final long microsBetweenFlows;
  private final Schedule schedule = new Schedule();
  private long flows;

  public QuicTraffic(long seed, double flowsPerSecond) {
    random = new Random(seed);
    microsBetweenFlows = (long) (1e6 / flowsPerSecond);
  }

  @Override
  public GeneratedPacket next() {
    while (!schedule.hasPacketBefore((double) (flows * microsBetweenFlows))) {
      long rtt = 5_000L + random.nextInt(40_000);
      Spin spin = flows % 4 != 3 ? Spin.ON : random.nextBoolean() ? Spin.OFF : Spin.RANDOM;
      Endpoint client = new Endpoint(0, 10L << 24 | (flows & 0xffffff), 60_000);
      Endpoint server = new Endpoint(0, 0xcb007100L + random.nextInt(256), 443);
      long gap = rtt / PACKETS_PER_RTT;
      new QuicFlow(new End(client, Spin.ON, gap), new End(server, spin, gap), rtt, 0.5)
          .play(random, flows++ * microsBetweenFlows, ROUND_TRIPS * rtt)
          .forEach(schedule::add);
    }
    return schedule.remove();
  }
}
