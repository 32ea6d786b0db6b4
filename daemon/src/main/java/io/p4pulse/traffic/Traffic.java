package io.p4pulse.traffic;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Random;

/**
 * Seeded, loss-free TCP, DNS and NTP sessions as a tap near the clients sees them. Clients are in
 * 10.0.0.0/8 and fd00::/8, servers in the ranges for benchmarks and documentation.
 */
public final class Traffic {
  private record Scheduled(GeneratedPacket packet, long order) {}

  private final Random random;
  private final double sessionsPerSecond;
  private final PriorityQueue<Scheduled> pending =
      new PriorityQueue<>(
          Comparator.comparingLong((Scheduled next) -> next.packet().time())
              .thenComparingLong(Scheduled::order));
  private long scheduled;
  private long sessions;
  private double nextSessionMicros;

  public Traffic(long seed, double sessionsPerSecond) {
    random = new Random(seed);
    this.sessionsPerSecond = sessionsPerSecond;
  }

  /** The next packet in time. There is always one. */
  public GeneratedPacket next() {
    while (pending.isEmpty() || pending.element().packet().time() >= nextSessionMicros * 1000) {
      for (GeneratedPacket packet :
          new Session(random, sessions++, (long) nextSessionMicros).play()) {
        pending.add(new Scheduled(packet, scheduled++));
      }
      nextSessionMicros -= StrictMath.log1p(-random.nextDouble()) * 1e6 / sessionsPerSecond;
    }
    return pending.remove().packet();
  }
}
