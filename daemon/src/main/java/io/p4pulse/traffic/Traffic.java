package io.p4pulse.traffic;

import java.util.Random;

/**
 * Generates TCP, DNS and NTP sessions as a monitor near the clients sees them, reproducibly from a
 * seed. No TCP segment is lost, but some DNS and NTP queries get no reply.
 *
 * <p>The clients are in 10.0.0.0/8 and fd00::/8. The servers are in the address ranges that are
 * reserved for benchmarks and documentation.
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

  /** Returns the next packet in timestamp order. The traffic never ends. */
  @Override
  public GeneratedPacket next() {
    while (!schedule.hasPacketBefore(nextSessionMicros)) {
      new Session(random, sessions++, (long) nextSessionMicros).generate().forEach(schedule::add);
      nextSessionMicros -= StrictMath.log1p(-random.nextDouble()) * 1e6 / sessionsPerSecond;
    }
    return schedule.remove();
  }
}
