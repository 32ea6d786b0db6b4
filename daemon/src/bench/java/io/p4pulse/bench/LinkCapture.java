package io.p4pulse.bench;

import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.traffic.FrameWriter;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;

/**
 * A capture like that of an access link, cut to 96 bytes: 8,000 connections a second from 4,096
 * clients to 8,192 prefixes, a third of them over IPv6 and a third after a DNS query. Responses are
 * log-normal around six segments, of which 0.3% are lost before the tap and as many after it.
 */
final class LinkCapture {
  private static final int SNAP = 96;
  private static final int SEGMENT = 1400;
  private static final int PREFIXES = 8192;
  private static final double LOSS = 0.003;
  private static final long NEAR_MICROS = 400;

  private record Due(
      long micros, long number, Endpoint from, Endpoint to, GeneratedPacket.Content content) {}

  private final SplittableRandom random = new SplittableRandom(1);
  private final Queue<Due> due =
      new PriorityQueue<>(
          (a, b) ->
              a.micros != b.micros
                  ? Long.compare(a.micros, b.micros)
                  : Long.compare(a.number, b.number));
  private long scheduled;
  private long connections;

  static void write(long packets, Path file) throws IOException {
    LinkCapture link = new LinkCapture();
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file), 1 << 20)) {
      out.write(CaptureFiles.pcap(List.of()));
      double start = 0;
      for (long written = 0; written < packets; written++) {
        while (link.due.isEmpty() || start <= link.due.element().micros) {
          link.connect((long) start);
          start += 125 * link.random.nextExponential();
        }
        Due next = link.due.remove();
        byte[] frame =
            FrameWriter.ethernet(
                new GeneratedPacket(0, next.from, next.to, next.content, List.of()));
        // The packet number makes each frame unique, as real checksums and SACK blocks would.
        ByteBuffer.wrap(frame)
            .putShort(
                next.from.isIpv6() ? next.content instanceof Tcp ? 70 : 60 : 18,
                (short) next.number);
        BulkCapture.writeRecord(out, next.micros, frame, SNAP);
      }
    }
  }

  private void connect(long start) {
    int prefix = (int) (PREFIXES * Math.pow(random.nextDouble(), 3));
    boolean isIpv6 = prefix % 3 == 0;
    int host = (int) (connections % 4096);
    Endpoint client =
        new Endpoint(
            isIpv6 ? 0xfd00L << 48 : 0,
            10L << 24 | host,
            1024 + (int) (connections++ / 4096 % 60_000));
    Endpoint server =
        isIpv6
            ? new Endpoint((0x20010db80000L + prefix) << 16, 1 + random.nextInt(2), 443)
            : new Endpoint(0, 0x64400001L + (prefix << 8) + random.nextInt(2), 443);
    long rtt =
        (long)
            (25_000
                * Math.exp(0.8 * new SplittableRandom(prefix).nextGaussian())
                * (1 + 0.1 * random.nextDouble()));
    long now = start;
    if (random.nextInt(3) == 0) {
      Endpoint resolver =
          isIpv6 ? new Endpoint(0x20010db8ffffL << 16, 53, 53) : new Endpoint(0, 0xc0000235L, 53);
      int id = random.nextInt(1 << 16);
      add(now, client, resolver, new GeneratedPacket.Dns(id, false));
      now += (long) (3000 * Math.exp(1.2 * random.nextGaussian()));
      add(now, resolver, client, new GeneratedPacket.Dns(id, true));
    }
    int own = random.nextInt();
    int other = random.nextInt();
    add(now += 100, client, server, new Tcp(own++, 0, Tcp.SYN, 0));
    add(now += rtt, server, client, new Tcp(other++, own, Tcp.SYN | Tcp.ACK, 0));
    add(now += NEAR_MICROS, client, server, new Tcp(own, other, Tcp.ACK, 0));
    add(now += 50, client, server, new Tcp(own, other, Tcp.ACK, 300));
    own += 300;
    int left = (int) Math.min(5000, 1 + 5 * Math.exp(1.6 * random.nextGaussian()));
    for (int window = 10; left > 0; window = Math.min(80, 2 * window)) {
      int count = Math.min(window, left);
      now = respond(now + rtt, server, client, other, own, count, rtt);
      other += count * SEGMENT;
      left -= count;
    }
    add(
        now += random.nextLong(2_000_000),
        client,
        server,
        new Tcp(own++, other, Tcp.FIN | Tcp.ACK, 0));
    add(now += rtt, server, client, new Tcp(other++, own, Tcp.FIN | Tcp.ACK, 0));
    add(now + NEAR_MICROS, client, server, new Tcp(own, other, Tcp.ACK, 0));
  }

  // One window, with one loss at most. Returns the time of its last ACK.
  private long respond(
      long start, Endpoint server, Endpoint client, int first, int own, int count, long rtt) {
    int lost = random.nextDouble() < 2 * LOSS * count ? random.nextInt(count) : count;
    long now = start;
    for (int i = 0; i < count; i++, now += 30) {
      if (i != lost || random.nextBoolean()) {
        add(now, server, client, new Tcp(first + i * SEGMENT, own, Tcp.ACK, SEGMENT));
      }
      if (i != lost && (i % 2 == 1 || i > lost || i == count - 1)) {
        add(
            now + NEAR_MICROS,
            client,
            server,
            new Tcp(own, first + Math.min(lost, i + 1) * SEGMENT, Tcp.ACK, 0));
      }
    }
    if (lost < count) {
      now += rtt + NEAR_MICROS;
      add(now, server, client, new Tcp(first + lost * SEGMENT, own, Tcp.ACK, SEGMENT));
      add(now + NEAR_MICROS, client, server, new Tcp(own, first + count * SEGMENT, Tcp.ACK, 0));
    }
    return now + NEAR_MICROS;
  }

  private void add(long micros, Endpoint from, Endpoint to, GeneratedPacket.Content content) {
    due.add(new Due(micros, scheduled++, from, to, content));
  }
}
