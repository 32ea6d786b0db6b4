package io.p4pulse.traffic;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Random;

/**
 * One connection of requests and responses, as the tap sees it. Times are the tap's, in
 * microseconds.
 */
final class Conversation {
  private static final int CLIENT = 0;
  private static final int SERVER = 1;
  private static final int SEGMENT = 1400;
  private static final int WINDOW = 10;
  private static final long SYN_TIMEOUT = 1_000_000;
  private static final long LEAST_TIMEOUT = 250_000;

  private record Arrival(long time, int segment) {}

  private final Random random;
  private final Site site;
  private final Route route;
  private final Endpoint[] ends;
  private final int[] next;
  private final long[] ackDelays = new long[2];
  private final List<GeneratedPacket> packets = new ArrayList<>();

  Conversation(Random random, Site site, Route route, long number) {
    this.random = random;
    this.site = site;
    this.route = route;
    Endpoint prefix = route.prefix();
    ends =
        new Endpoint[] {
          new Endpoint(
              prefix.isIpv6() ? 0xfd00L << 48 : 0,
              site.clients().low() + 1 + number % 251,
              1024 + (int) (number / 251 % 60_000)),
          new Endpoint(prefix.high(), prefix.low() + 1 + random.nextInt(8), 443)
        };
    next = new int[] {random.nextInt(), random.nextInt()};
    Arrays.setAll(ackDelays, end -> site.ackDelays().get(random.nextInt(site.ackDelays().size())));
  }

  List<GeneratedPacket> play(long start) {
    long now = start;
    boolean isDead = chance(route.strengthOf(Trouble.UNANSWERED, now));
    for (int tries = 0; ; now += SYN_TIMEOUT << tries++) {
      send(now, CLIENT, new Tcp(next[CLIENT], 0, Tcp.SYN, 0));
      if (!isDead && !chance(lossTowards(now)) && !chance(lossFrom(now))) {
        break;
      }
      if (tries == 2) {
        return packets;
      }
    }
    now += leg(SERVER, now);
    send(now, SERVER, new Tcp(next[SERVER]++, ++next[CLIENT], Tcp.SYN | Tcp.ACK, 0));
    now += leg(CLIENT, now);
    send(now, CLIENT, new Tcp(next[CLIENT], next[SERVER], Tcp.ACK, 0));
    for (int turn = 0, turns = 2 + 2 * random.nextInt(3); turn < turns; turn++) {
      int segments =
          1
              + (int)
                  Math.min(
                      200,
                      StrictMath.exp(
                          (turn % 2 == CLIENT ? 0.8 : 1.3) + 1.2 * random.nextGaussian()));
      for (; segments > WINDOW; segments -= WINDOW) {
        now = window(now + 20, turn % 2, WINDOW, -1);
      }
      long slowness =
          turn % 2 == CLIENT ? (long) (1e6 * route.strengthOf(Trouble.SLOW_SERVER, now)) : 0;
      now =
          window(
              now + 20,
              turn % 2,
              segments,
              turn == turns - 1 ? -1 : slowness + random.nextInt(80_000));
    }
    send(now + 20, CLIENT, new Tcp(next[CLIENT]++, next[SERVER], Tcp.FIN | Tcp.ACK, 0));
    now += 20 + leg(SERVER, now) + random.nextInt(20_000);
    send(now, SERVER, new Tcp(next[SERVER]++, next[CLIENT], Tcp.FIN | Tcp.ACK, 0));
    send(now + leg(CLIENT, now), CLIENT, new Tcp(next[CLIENT], next[SERVER], Tcp.ACK, 0));
    return packets;
  }

  // Returns when the next data pass: the sender's own, or those of a receiver that thinks so long.
  private long window(long start, int sender, int segments, long think) {
    long far = leg(1 - sender, start);
    long near = leg(sender, start);
    long gap = 20L + random.nextInt(300);
    List<Arrival> arrivals = new ArrayList<>();
    for (int i = 0; i < segments; i++) {
      long time = start + i * gap;
      for (boolean isFirst = true; ; isFirst = false) {
        boolean isSeen = sender == CLIENT || !chance(lossFrom(time));
        time +=
            sender == SERVER && chance(route.strengthOf(Trouble.REORDERING, time))
                ? gap * (1 + random.nextInt(3)) + gap / 2
                : 0;
        if (isSeen) {
          send(
              time,
              sender,
              new Tcp(next[sender] + i * SEGMENT, next[1 - sender], Tcp.ACK, SEGMENT));
        }
        if (isSeen && (sender == SERVER || !chance(lossTowards(time)))) {
          break;
        }
        time += far + near + (isFirst && i < segments - 1 ? 3 * gap : LEAST_TIMEOUT);
      }
      arrivals.add(new Arrival(time + far, i));
    }
    arrivals.sort(Comparator.comparingLong(Arrival::time));
    long end = acknowledge(arrivals, 1 - sender, think);
    next[sender] += segments * SEGMENT;
    return think < 0 ? end + near : end;
  }

  // Every second segment is acknowledged at once, and so is any near a hole.
  private long acknowledge(List<Arrival> arrivals, int receiver, long think) {
    BitSet received = new BitSet();
    int acked = 0;
    long time = 0;
    for (int i = 0; i < arrivals.size(); i++) {
      boolean isLast = i == arrivals.size() - 1;
      time = arrivals.get(i).time();
      boolean isInOrder =
          arrivals.get(i).segment() == received.length()
              && received.length() == received.cardinality();
      received.set(arrivals.get(i).segment());
      int upTo = received.nextClearBit(0);
      if (isInOrder && upTo - acked < 2) {
        long nextEvent =
            isLast ? (think < 0 ? Long.MAX_VALUE : time + think) : arrivals.get(i + 1).time();
        if (nextEvent < time + ackDelays[receiver]) {
          continue;
        }
        time += ackDelays[receiver];
      }
      send(
          time, receiver, new Tcp(next[receiver], next[1 - receiver] + upTo * SEGMENT, Tcp.ACK, 0));
      acked = upTo;
    }
    return Math.max(time, arrivals.get(arrivals.size() - 1).time() + think);
  }

  private long leg(int end, long time) {
    double usual =
        end == CLIENT
            ? site.clientLeg()
            : route.leg() * Math.max(1, route.strengthOf(Trouble.RISE, time));
    return (long) (usual * (1 + 0.1 * random.nextDouble()));
  }

  private double lossTowards(long time) {
    return site.loss() + route.strengthOf(Trouble.LOSS_TOWARDS, time);
  }

  private double lossFrom(long time) {
    return site.loss() + route.strengthOf(Trouble.LOSS_FROM, time);
  }

  private boolean chance(double share) {
    return random.nextDouble() < share;
  }

  private void send(long micros, int from, Tcp segment) {
    packets.add(new GeneratedPacket(micros * 1000, ends[from], ends[1 - from], segment, List.of()));
  }
}
