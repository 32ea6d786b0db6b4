package io.p4pulse.bmv2;

import io.p4pulse.testing.HeaderForm;
import io.p4pulse.testing.OddTraffic;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.Blend;
import io.p4pulse.traffic.Downloads;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.QuicFlow;
import io.p4pulse.traffic.QuicTraffic;
import io.p4pulse.traffic.Traffic;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Every kind of packet in every header form, with loss, repeats, damage and jumps of the clock. */
final class RoughTraffic {
  private RoughTraffic() {}

  static List<Wire> frames(long seed) {
    Random random = new Random(seed);
    List<Wire> frames = new ArrayList<>();
    for (Wire plain : plain(random)) {
      int fate = random.nextInt(100);
      Wire frame = HeaderForm.values()[random.nextInt(HeaderForm.values().length)].apply(plain);
      if (fate < 8) {
        frames.add(damaged(frame, random));
      } else if (fate < 12 && frames.size() > 50) {
        frames.add(
            new Wire(frame.nanos(), frames.get(frames.size() - 1 - random.nextInt(50)).bytes()));
      } else if (fate < 14) {
        frames.add(new Wire(frame.nanos() + 200_000_000_000L, frame.bytes()));
      } else if (fate >= 16) {
        frames.add(frame);
      }
    }
    for (int id = 1; id <= 8; id++) {
      // A flood of identical queries uses only one slot, so the other query survives it, although
      // that would be very unlikely among different queries.
      frames.add(dns(id, false));
      frames.addAll(Collections.nCopies(40, dns(0, false)));
      frames.add(dns(id, true));
    }
    frames.addAll(quic(random));
    frames.addAll(chats());
    frames.addAll(problems());
    frames.addAll(TunnelTraffic.frames(random));
    OddTraffic.forAll().forEach(odd -> frames.addAll(odd.frames()));
    return frames.stream().map(RoughTraffic::withTimeInSourceMac).toList();
  }

  private static List<Wire> plain(Random random) {
    PacketSource source =
        new Blend(
            new Traffic(random.nextLong(), 500),
            new Downloads(random.nextLong(), new Downloads.Model(40, 2, 80, 0.03, 0.02)),
            new QuicTraffic(random.nextLong(), 1));
    return Stream.generate(source::next).limit(10_000).map(Wire::of).toList();
  }

  // QUIC traffic that is intact except for a few late packets, so that it gives samples. Some
  // connections are seen in one direction only.
  private static List<Wire> quic(Random random) {
    List<Wire> frames = new ArrayList<>();
    for (int flow = 0; flow < 4; flow++) {
      var client =
          new QuicFlow.End(new Endpoint(0, 0x0a000001, 7000 + flow), QuicFlow.Spin.ON, 900);
      var server = new QuicFlow.End(new Endpoint(0, 0xcb007101L, 443), QuicFlow.Spin.ON, 700);
      List<GeneratedPacket> packets =
          new ArrayList<>(
              new QuicFlow(client, server, 8_000, 0.5)
                  .play(random, (flow + 1) * 500_000_000L, 200_000));
      if (flow == 3) {
        packets.removeIf(packet -> packet.source().port() == 443);
      }
      String version = List.of("00000001", "6b3343cf", "ff00001d", "00000001").get(flow);
      frames.add(Wire.of(packets.get(0)).spliced(42, 5, "c0" + version));
      for (GeneratedPacket packet : packets) {
        frames.add(frames.size() - (random.nextInt(30) == 0 ? 1 : 0), Wire.of(packet));
      }
    }
    return frames;
  }

  // Slow responses that carry data, in flows of one prefix, so that one packet has two digests to
  // send.
  private static List<Wire> chats() {
    List<Wire> frames = new ArrayList<>();
    for (int turn = 0; turn < 60; turn++) {
      Endpoint client = new Endpoint(0, 0x0a000001, 6000 + turn / 3 % 5);
      Endpoint server = new Endpoint(0, 0xc0000201L, 22);
      long time = 3_000_000_000_000L + turn * 100_000_000L;
      Tcp ask = new Tcp(10 * turn, 0, turn % 20 == 1 ? Tcp.SYN : Tcp.ACK, 10);
      Tcp answer = new Tcp(turn % 4 == 3 ? turn - 1 : turn, 10 * turn + 10, Tcp.ACK, 1);
      frames.add(Wire.of(new GeneratedPacket(time, client, server, ask, List.of())));
      frames.add(
          Wire.of(new GeneratedPacket(time + 60_000_000, server, client, answer, List.of())));
    }
    return frames;
  }

  // Traffic for which the program needs whole TCP headers: echoed timestamps, closed windows, SACK
  // blocks, timeouts and retransmitted SYNs.
  private static List<Wire> problems() {
    List<TcpScript> scripts =
        new ArrayList<>(List.of(TcpScript.download(5, 200 * TcpScript.MS, 90)));
    for (int port = 1; port <= 12; port++) {
      TcpScript tcp =
          new TcpScript("10.0.0.1", port, "192.0.2.1", port * 20 * TcpScript.SECOND)
              .withTimestamps();
      tcp.syn()
          .pause(TcpScript.SECOND)
          .open()
          .exchange(800 * TcpScript.MS)
          .pause(TcpScript.SECOND)
          .data(0, 500);
      tcp.backOff(2, each -> each.resend(0, each.next[0] - 500, 500));
      tcp.windows[1] = 0;
      scripts.add(tcp.sack(1, 2).ack(1).reset(port % 2));
    }
    return scripts.stream()
        .flatMap(each -> each.frames.stream())
        .map(
            frame ->
                new Wire(
                    4_000_000_000_000L + frame.nanos(),
                    Arrays.copyOf(frame.bytes(), frame.length())))
        .toList();
  }

  private static Wire dns(int id, boolean isReply) {
    var client = new Endpoint(0, 0x0a000001, 5000);
    var server = new Endpoint(0, 0xc0000235L, 53);
    return Wire.of(
        new GeneratedPacket(
            0,
            isReply ? server : client,
            isReply ? client : server,
            new GeneratedPacket.Dns(id, isReply),
            List.of()));
  }

  private static Wire damaged(Wire frame, Random random) {
    int headers = Math.min(frame.bytes().length, 130);
    return switch (random.nextInt(5)) {
      case 0 -> frame.snapped(14 + random.nextInt(headers - 14));
      case 1 -> frame.spliced(12, 0, "81000001".repeat(6 + random.nextInt(4)));
      case 2 ->
          frame.u16(12) == 0x86dd
              ? frame
                  .withU16(18, 0)
                  .withU8(20, 60)
                  .spliced(
                      54,
                      0,
                      "3c00010400000000".repeat(5 + random.nextInt(4))
                          + String.format("%02x00010400000000", frame.u8(20)))
              : frame.withU8(21, random.nextInt(2));
      default -> frame.withU8(12 + random.nextInt(headers - 12), random.nextInt(256));
    };
  }

  // A switch sees only the bytes of a frame, so the length on the wire is set to the number of
  // those bytes.
  static Wire withTimeInSourceMac(Wire frame) {
    String ticks = String.format("%012x", frame.nanos() / Scenario.NANOS_PER_TICK);
    return new Wire(frame.nanos(), frame.spliced(6, 6, ticks).bytes());
  }
}
