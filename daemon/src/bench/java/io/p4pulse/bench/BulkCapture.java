package io.p4pulse.bench;

import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.traffic.FrameWriter;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A capture of 10,000 uploads that run at once, cut to their headers. Each sends four segments a
 * round trip, and every second one is acknowledged. RTTs are log-normal around 20 ms.
 */
public final class BulkCapture {
  private static final int FLOWS = 10_000;
  private static final int HEADERS = 54;
  private static final int SEGMENT = 1400;

  private static final class Flow {
    final Endpoint client;
    final Endpoint server;
    final double rttMicros;
    int next;
    int step;
    long micros;

    Flow(int number, SplittableRandom random) {
      client = new Endpoint(0, 10L << 24 | number, random.nextInt(20_000, 60_000));
      server = new Endpoint(0, 0xc6120000L | random.nextInt(1 << 17), 443);
      rttMicros = 20_000 * Math.exp(0.9 * random.nextGaussian());
      next = random.nextInt();
      micros = random.nextInt(100_000);
    }
  }

  private BulkCapture() {}

  /** The same traffic with whole frames, which are small. */
  public static byte[] whole(int packets) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    write(packets, 10, Integer.MAX_VALUE, out);
    return out.toByteArray();
  }

  /** Returns the RTT samples that it holds. */
  static long write(long packets, Path file) throws IOException {
    try (OutputStream out = Files.newOutputStream(file)) {
      return write(packets, SEGMENT, HEADERS, out);
    }
  }

  /**
   * Writes 50,000 connections a second, each with seven packets 10 ms apart, and five RTT samples.
   */
  static void writeShortConnections(long connections, Path file) throws IOException {
    int lag = 500;
    List<Tcp> steps =
        List.of(
            new Tcp(0, 0, Tcp.SYN, 0),
            new Tcp(0, 1, Tcp.SYN | Tcp.ACK, 0),
            new Tcp(1, 1, Tcp.ACK, 10),
            new Tcp(1, 11, Tcp.ACK, 0),
            new Tcp(11, 1, Tcp.FIN | Tcp.ACK, 0),
            new Tcp(1, 12, Tcp.FIN | Tcp.ACK, 0),
            new Tcp(12, 2, Tcp.ACK, 0));
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file), 1 << 20)) {
      out.write(CaptureFiles.pcap(List.of()));
      for (long tick = 0; tick < connections + (long) lag * steps.size(); tick++) {
        for (int step = 0; step < steps.size(); step++) {
          long number = tick - (long) lag * step;
          if (number >= 0 && number < connections) {
            Endpoint[] ends = {
              new Endpoint(0, 10L << 24 | number >> 4, 20_000 + (int) (number & 15)),
              new Endpoint(0, 0xc6120000L | number * 7919 % (1 << 17), 443)
            };
            byte[] frame =
                FrameWriter.ethernet(
                    new GeneratedPacket(
                        0, ends[step % 2], ends[1 - step % 2], steps.get(step), List.of()));
            writeRecord(out, 20 * tick, frame, HEADERS);
          }
        }
      }
    }
  }

  /** One connection that opens so many holes at a time, and fills them from the top down. */
  static void writeHoles(long packets, int holes, Path file) throws IOException {
    Endpoint server = new Endpoint(0, 0xc6120001L, 443);
    Endpoint client = new Endpoint(0, 0x0a000001L, 40_000);
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file), 1 << 20)) {
      out.write(CaptureFiles.pcap(List.of()));
      for (long written = 0; written < packets; written++) {
        int round = (int) (written / (2L * holes + 1));
        int step = (int) (written % (2L * holes + 1));
        int segment =
            2 * holes * round + (step < holes ? 2 * step + 1 : 2 * (2 * holes - step - 1));
        GeneratedPacket packet =
            step == 2 * holes
                ? new GeneratedPacket(
                    0, client, server, new Tcp(1, 200 * holes * (round + 1), Tcp.ACK, 0), List.of())
                : new GeneratedPacket(
                    0, server, client, new Tcp(100 * segment, 1, Tcp.ACK, 100), List.of());
        writeRecord(out, 10 * written, FrameWriter.ethernet(packet), HEADERS);
      }
    }
  }

  static void writeRecord(OutputStream out, long micros, byte[] frame, int snap)
      throws IOException {
    int captured = Math.min(snap, frame.length);
    ByteBuffer record = ByteBuffer.allocate(16).order(ByteOrder.LITTLE_ENDIAN);
    record.putInt(1_700_000_000 + (int) (micros / 1_000_000)).putInt((int) (micros % 1_000_000));
    out.write(record.putInt(captured).putInt(frame.length).array());
    out.write(frame, 0, captured);
  }

  private static long write(long packets, int size, int snap, OutputStream target)
      throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    Queue<Flow> flows = new PriorityQueue<>(Comparator.comparingLong(flow -> flow.micros));
    IntStream.range(0, FLOWS).forEach(number -> flows.add(new Flow(number, random)));
    OutputStream out = new BufferedOutputStream(target, 1 << 20);
    out.write(CaptureFiles.pcap(List.of()));
    long samples = 0;
    for (long written = 0; written < packets; written++) {
      Flow flow = flows.remove();
      long micros = flow.micros;
      // After the three packets of the handshake, each round is four segments and two ACKs.
      int place = flow.step < 3 ? flow.step - 3 : (flow.step - 3) % 6;
      writeRecord(out, micros, FrameWriter.ethernet(packetOf(flow, place, size)), snap);
      samples += place >= 4 || place == -2 || place == -1 ? 1 : 0;
      flow.step++;
      flow.micros +=
          place == 3 || place == -3
              ? (long) (flow.rttMicros * (1 + 0.2 * random.nextDouble()))
              : 20;
      flows.add(flow);
    }
    out.flush();
    return samples;
  }

  private static GeneratedPacket packetOf(Flow flow, int place, int size) {
    int next = flow.next;
    Tcp segment =
        switch (place) {
          case -3 -> new Tcp(next, 0, Tcp.SYN, 0);
          case -2 -> new Tcp(0, next, Tcp.SYN | Tcp.ACK, 0);
          case -1 -> new Tcp(next, 1, Tcp.ACK, 0);
          case 4 -> new Tcp(1, next - 2 * size, Tcp.ACK, 0);
          case 5 -> new Tcp(1, next, Tcp.ACK, 0);
          default -> new Tcp(next, 1, Tcp.ACK, size);
        };
    flow.next += place == -3 ? 1 : segment.length();
    return place == -2 || place >= 4
        ? new GeneratedPacket(0, flow.server, flow.client, segment, List.of())
        : new GeneratedPacket(0, flow.client, flow.server, segment, List.of());
  }
}
