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
 * Generates one TCP connection with requests and responses, as the monitor sees it. Times are in
 * microseconds, and say when a packet passes the monitor.
 */
final class Conversation {
  private static final int CLIENT = 0;
  private static final int SERVER = 1;
  private static final int SEGMENT_BYTES = 1400;
  private static final int WINDOW_SEGMENTS = 10;
  private static final long SYN_TIMEOUT = 1_000_000;
  private static final long MIN_RETRANSMISSION_TIMEOUT = 250_000;

  private record Arrival(long time, int segment) {}

  private final Random random;
  private final Site site;
  private final Route route;
  private final Endpoint[] ends;
  private final int[] nextSequence;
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
    nextSequence = new int[] {random.nextInt(), random.nextInt()};
    Arrays.setAll(ackDelays, end -> site.ackDelays().get(random.nextInt(site.ackDelays().size())));
  }

  List<GeneratedPacket> generate(long start) {
    long now = start;
    boolean isUnanswered = occursWith(route.strengthOf(Trouble.UNANSWERED, now));
    for (int tries = 0; ; now += SYN_TIMEOUT << tries++) {
      send(now, CLIENT, new Tcp(nextSequence[CLIENT], 0, Tcp.SYN, 0));
      if (!isUnanswered && !occursWith(lossTowards(now)) && !occursWith(lossFrom(now))) {
        break;
      }
      if (tries == 2) {
        return packets;
      }
    }
    now += leg(SERVER, now);
    send(
        now, SERVER, new Tcp(nextSequence[SERVER]++, ++nextSequence[CLIENT], Tcp.SYN | Tcp.ACK, 0));
    now += leg(CLIENT, now);
    send(now, CLIENT, new Tcp(nextSequence[CLIENT], nextSequence[SERVER], Tcp.ACK, 0));
    for (int turn = 0, turns = 2 + 2 * random.nextInt(3); turn < turns; turn++) {
      int segments =
          1
              + (int)
                  Math.min(
                      200,
                      StrictMath.exp(
                          (turn % 2 == CLIENT ? 0.8 : 1.3) + 1.2 * random.nextGaussian()));
      for (; segments > WINDOW_SEGMENTS; segments -= WINDOW_SEGMENTS) {
        now = sendWindow(now + 20, turn % 2, WINDOW_SEGMENTS, -1);
      }
      long serverDelay =
          turn % 2 == CLIENT ? (long) (1e6 * route.strengthOf(Trouble.SLOW_SERVER, now)) : 0;
      now =
          sendWindow(
              now + 20,
              turn % 2,
              segments,
              turn == turns - 1 ? -1 : serverDelay + random.nextInt(80_000));
    }
    send(
        now + 20,
        CLIENT,
        new Tcp(nextSequence[CLIENT]++, nextSequence[SERVER], Tcp.FIN | Tcp.ACK, 0));
    now += 20 + leg(SERVER, now) + random.nextInt(20_000);
    send(now, SERVER, new Tcp(nextSequence[SERVER]++, nextSequence[CLIENT], Tcp.FIN | Tcp.ACK, 0));
    send(
        now + leg(CLIENT, now),
        CLIENT,
        new Tcp(nextSequence[CLIENT], nextSequence[SERVER], Tcp.ACK, 0));
    return packets;
  }

  // Sends one window of segments and their ACKs, and returns the time at which the next data pass
  // the monitor. If thinkTime is negative, those are the sender's next window. Otherwise they are
  // the response that the receiver sends after thinkTime.
  private long sendWindow(long start, int sender, int segments, long thinkTime) {
    long receiverLeg = leg(1 - sender, start);
    long senderLeg = leg(sender, start);
    long gap = 20L + random.nextInt(300);
    List<Arrival> arrivals = new ArrayList<>();
    for (int i = 0; i < segments; i++) {
      long time = start + i * gap;
      for (boolean isFirst = true; ; isFirst = false) {
        boolean isSeen = sender == CLIENT || !occursWith(lossFrom(time));
        time +=
            sender == SERVER && occursWith(route.strengthOf(Trouble.REORDERING, time))
                ? gap * (1 + random.nextInt(3)) + gap / 2
                : 0;
        if (isSeen) {
          send(
              time,
              sender,
              new Tcp(
                  nextSequence[sender] + i * SEGMENT_BYTES,
                  nextSequence[1 - sender],
                  Tcp.ACK,
                  SEGMENT_BYTES));
        }
        if (isSeen && (sender == SERVER || !occursWith(lossTowards(time)))) {
          break;
        }
        time +=
            receiverLeg
                + senderLeg
                + (isFirst && i < segments - 1 ? 3 * gap : MIN_RETRANSMISSION_TIMEOUT);
      }
      arrivals.add(new Arrival(time + receiverLeg, i));
    }
    arrivals.sort(Comparator.comparingLong(Arrival::time));
    long end = acknowledge(arrivals, 1 - sender, thinkTime);
    nextSequence[sender] += segments * SEGMENT_BYTES;
    return thinkTime < 0 ? end + senderLeg : end;
  }

  // The receiver acknowledges every second segment at once, and also any segment that arrives out
  // of order or fills a hole. Other ACKs are delayed.
  private long acknowledge(List<Arrival> arrivals, int receiver, long thinkTime) {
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
            isLast
                ? (thinkTime < 0 ? Long.MAX_VALUE : time + thinkTime)
                : arrivals.get(i + 1).time();
        if (nextEvent < time + ackDelays[receiver]) {
          continue;
        }
        time += ackDelays[receiver];
      }
      send(
          time,
          receiver,
          new Tcp(
              nextSequence[receiver],
              nextSequence[1 - receiver] + upTo * SEGMENT_BYTES,
              Tcp.ACK,
              0));
      acked = upTo;
    }
    return Math.max(time, arrivals.get(arrivals.size() - 1).time() + thinkTime);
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

  private boolean occursWith(double probability) {
    return random.nextDouble() < probability;
  }

  private void send(long micros, int from, Tcp segment) {
    packets.add(new GeneratedPacket(micros * 1000, ends[from], ends[1 - from], segment, List.of()));
  }
}
