package io.p4pulse.traffic;

import io.p4pulse.traffic.GeneratedPacket.Answer;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Quic;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Queue;
import java.util.Random;

/**
 * Generates a QUIC connection after its handshake, as a monitor near the client sees it. Times are
 * in microseconds.
 *
 * @param jitter the maximum deviation of the time between packets from its mean, as a fraction of
 *     that mean
 */
public record QuicFlow(End client, End server, long rtt, double jitter) {
  private static final int SHORT_HEADER = 0x40;
  private static final int SPIN_BIT = 0x20;
  private static final int PROTECTED_BITS = 5;

  /**
   * How an end sets the spin bit: it spins, sends a constant, or sends random bits. RFC 9000 allows
   * all three.
   */
  public enum Spin {
    ON,
    OFF,
    RANDOM
  }

  /** One end of the connection. It sends a packet every {@code gap} microseconds on average. */
  public record End(Endpoint endpoint, Spin spin, long gap) {}

  private record InFlight(long arrival, boolean spin) {}

  /**
   * Generates the packets of the connection. If both ends spin, each packet in which the client
   * changes the spin bit carries the true RTT as its {@link Answer}.
   */
  public List<GeneratedPacket> play(Random random, long start, long duration) {
    Sender first = new Sender(client, server, start);
    Sender second = new Sender(server, client, start + rtt / 2);
    List<GeneratedPacket> packets = new ArrayList<>();
    while (Math.min(first.now, second.now) < start + duration) {
      packets.add(
          first.now <= second.now
              ? first.send(second, true, random)
              : second.send(first, false, random));
    }
    packets.sort(Comparator.comparingLong(GeneratedPacket::time));
    return packets;
  }

  private final class Sender {
    private final End own;
    private final End other;
    private final Queue<InFlight> incoming = new ArrayDeque<>();
    private long now;
    private boolean spinValue;

    Sender(End own, End other, long now) {
      this.own = own;
      this.other = other;
      this.now = now;
    }

    GeneratedPacket send(Sender peer, boolean isClient, Random random) {
      boolean before = spinValue;
      while (!incoming.isEmpty() && incoming.element().arrival() <= now) {
        // The server echoes the bit, and the client inverts it.
        spinValue = incoming.remove().spin() != isClient;
      }
      boolean spin =
          own.spin() == Spin.RANDOM ? random.nextBoolean() : own.spin() == Spin.ON && spinValue;
      peer.incoming.add(new InFlight(now + rtt / 2, spin));
      boolean isEdge =
          isClient && spinValue != before && own.spin() == Spin.ON && other.spin() == Spin.ON;
      int firstByte = SHORT_HEADER | (spin ? SPIN_BIT : 0) | random.nextInt(1 << PROTECTED_BITS);
      GeneratedPacket packet =
          new GeneratedPacket(
              (now + rtt * (isClient ? 1 : 9) / 20) * 1000,
              own.endpoint(),
              other.endpoint(),
              new Quic(firstByte, random.nextLong()),
              isEdge ? List.of(new Answer("quic", rtt * 1000, true)) : List.of());
      now +=
          Math.max(
              1, Math.round((double) own.gap() * (1 + jitter * (2 * random.nextDouble() - 1))));
      return packet;
    }
  }
}
