package io.p4pulse.traffic;

import java.util.Comparator;
import java.util.PriorityQueue;

/**
 * A queue that returns generated packets in timestamp order. Packets with equal timestamps keep the
 * order in which they were added.
 */
final class Schedule {
  private record Scheduled(GeneratedPacket packet, long order) {}

  private final PriorityQueue<Scheduled> pending =
      new PriorityQueue<>(
          Comparator.comparingLong((Scheduled next) -> next.packet().time())
              .thenComparingLong(Scheduled::order));
  private long scheduled;

  void add(GeneratedPacket packet) {
    pending.add(new Scheduled(packet, scheduled++));
  }

  boolean hasPacketBefore(double micros) {
    return !pending.isEmpty() && pending.element().packet().time() < micros * 1000;
  }

  GeneratedPacket remove() {
    return pending.remove().packet();
  }
}
