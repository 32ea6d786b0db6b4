package io.p4pulse.traffic;

import java.util.Random;

/**
 * Seeded, loss-free TCP, DNS and NTP sessions as a tap near the clients sees them. Clients are in
 * 10.0.0.0/8 and fd00::/8, servers in the ranges for benchmarks and documentation.
 */
public final class Traffic implements PacketSource {
  private final Random random;
  private final double sessionsPerSecond;
  private final Schedule schedule = new Schedule();
  private long sessions;
  private double nextSessionMicros;

  public Traffic(long seed, double sessionsPerSecond) {
    random = new Random(seed);
    this.sessionsPerSecond = sessionsPerSecond;
  }

  /** The next packet in time. There is always one. */
  @Override
  public GeneratedPacket next() {
    while (!schedule.hasPacketBefore(nextSessionMicros)) {
      new Session(random, sessions++, (long) nextSessionMicros).play().forEach(schedule::add);
      nextSessionMicros -= StrictMath.log1p(-random.nextDouble()) * 1e6 / sessionsPerSecond;
    }
    return schedule.remove();
  }
}
