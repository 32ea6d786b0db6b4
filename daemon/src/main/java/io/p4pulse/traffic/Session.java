package io.p4pulse.traffic;

import io.p4pulse.traffic.GeneratedPacket.Answer;
import io.p4pulse.traffic.GeneratedPacket.Content;
import io.p4pulse.traffic.GeneratedPacket.Dns;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Ntp;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Generates the packets of one TCP upload, DNS lookup or NTP exchange. Times are in microseconds.
 */
final class Session {
  private static final int FULL_SEGMENT = 1400;
  private static final int SEGMENT_GAP = 20;

  private final Random random;
  private final long start;
  private final Endpoint client;
  private final Endpoint server;
  private final double pathDelay;
  private final List<GeneratedPacket> packets = new ArrayList<>();
  private long now;
  private int clientNext;
  private int serverNext;

  Session(Random random, long number, long start) {
    this.random = random;
    this.start = start;
    now = start;
    boolean isIpv6 = random.nextInt(4) == 0;
    long host = number & 0xffffff;
    int clientPort = 20_000 + random.nextInt(40_000);
    int peer = random.nextInt(1 << 17);
    double kind = random.nextDouble();
    int serverPort = kind < 0.6 ? 443 : kind < 0.9 ? 53 : 123;
    client =
        isIpv6
            ? new Endpoint(0xfd00L << 48, host, clientPort)
            : new Endpoint(0, 10L << 24 | host, clientPort);
    server =
        isIpv6
            ? new Endpoint(0x20010db8L << 32 | peer, 1, serverPort)
            : new Endpoint(0, 0xc6120000L | peer, serverPort);
    double median = serverPort == 53 ? 4_000 : 20_000;
    pathDelay = Math.min(400_000, median * StrictMath.exp(0.9 * random.nextGaussian()));
  }

  List<GeneratedPacket> generate() {
    if (server.port() == 53) {
      int id = random.nextInt(1 << 16);
      exchange("dns", new Dns(id, false), new Dns(id, true));
    } else if (server.port() == 123) {
      long timestamp = random.nextLong();
      exchange("ntp", new Ntp(timestamp, false), new Ntp(timestamp, true));
    } else {
      open();
      for (int bursts = 1 + random.nextInt(4); bursts > 0; bursts--) {
        burst();
        now += 1 + random.nextInt(80_000);
      }
      close();
    }
    return packets;
  }

  private void exchange(String series, Content query, Content reply) {
    fromClient(now, query);
    if (random.nextDouble() < 0.85) {
      long delay = remoteDelay();
      fromServer(now + delay, reply, answer(series, delay));
    }
  }

  private void open() {
    // Some connections start just before the sequence numbers wrap around.
    clientNext = random.nextInt(8) == 0 ? -random.nextInt(4_000) : random.nextInt();
    serverNext = random.nextInt();
    fromClient(now, new Tcp(clientNext++, 0, Tcp.SYN, 0));
    long delay = remoteDelay();
    now += delay;
    fromServer(
        now,
        new Tcp(serverNext++, clientNext, Tcp.SYN | Tcp.ACK, 0),
        answer("rtt", delay),
        answer("tcp_handshake", delay));
    acknowledgeServer();
  }

  // The server acknowledges every second segment, and the last segment of the burst.
  private void burst() {
    long delay = remoteDelay();
    int segments = 1 + random.nextInt(6);
    for (int i = 1; i <= segments; i++) {
      now += SEGMENT_GAP;
      int length = i < segments ? FULL_SEGMENT : 1 + random.nextInt(FULL_SEGMENT);
      fromClient(now, new Tcp(clientNext, serverNext, Tcp.ACK, length));
      clientNext += length;
      if (i % 2 == 0 || i == segments) {
        fromServer(
            now + delay,
            new Tcp(serverNext, clientNext, Tcp.ACK, 0),
            answer("rtt", delay),
            answer("tcp_data", delay));
      }
    }
    now += delay;
  }

  private void close() {
    fromClient(
        now,
        new Tcp(clientNext++, serverNext, Tcp.FIN | Tcp.ACK, 0),
        answer("flow_duration", now - start));
    long delay = remoteDelay();
    now += delay;
    fromServer(now, new Tcp(serverNext++, clientNext, Tcp.FIN | Tcp.ACK, 0), answer("rtt", delay));
    acknowledgeServer();
  }

  private void acknowledgeServer() {
    long delay = 100L + random.nextInt(500);
    now += delay;
    fromClient(
        now, new Tcp(clientNext, serverNext, Tcp.ACK, 0), new Answer("rtt", delay * 1000, false));
  }

  private long remoteDelay() {
    return 1 + (long) (pathDelay * (1 + 0.2 * random.nextDouble()));
  }

  private static Answer answer(String series, long micros) {
    return new Answer(series, micros * 1000, true);
  }

  private void fromClient(long micros, Content content, Answer... answers) {
    packets.add(new GeneratedPacket(micros * 1000, client, server, content, List.of(answers)));
  }

  private void fromServer(long micros, Content content, Answer... answers) {
    packets.add(new GeneratedPacket(micros * 1000, server, client, content, List.of(answers)));
  }
}
