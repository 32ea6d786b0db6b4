package io.p4pulse.testing;

import static io.p4pulse.testing.Chat.RTT;

import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** TCP, DNS and NTP as they really run. Every true round trip takes 20 ms. */
public final class OddTraffic {
  /** The figures are fields of {@code analyze --json} with their right values. */
  public record Case(String name, List<Wire> frames, Map<String, Double> figures) {
    @Override
    public String toString() {
      return name;
    }
  }

  private OddTraffic() {}

  /** The cases that a switch must get right too. */
  public static List<Case> forAll() {
    List<Case> cases = new ArrayList<>();
    for (boolean isIpv6 : List.of(false, true)) {
      cases.addAll(strays(isIpv6));
      cases.addAll(reuses(isIpv6));
      cases.addAll(nonAnswers(isIpv6));
      List<Wire> plain = chat(isIpv6).open().exchange(0, 10).frames;
      cases.add(
          samples(
              "copies before and after checksum offload",
              12,
              Chat.merged(
                  plain.stream().map(Chat::beforeChecksum).toList(),
                  plain.stream().map(frame -> Chat.later(frame, 30)).toList())));
    }
    cases.addAll(datagrams());
    return cases;
  }

  public static Case samples(String name, int count, List<Wire> frames) {
    return new Case(
        name,
        frames,
        Map.of("/rtt/samples", (double) count, "/rtt/min_seconds", 0.02, "/rtt/max_seconds", 0.02));
  }

  public static Chat chat(boolean isIpv6) {
    return new Chat(isIpv6, 5001, 1000, 500_000);
  }

  private static List<Case> strays(boolean isIpv6) {
    List<Case> cases = new ArrayList<>();
    for (int offset :
        new int[] {
          100_000, 30_000_000, 1_000_000_000, Integer.MIN_VALUE, -1_000_000_000, -200_000
        }) {
      Chat chat = chat(isIpv6).open().exchange(0, 2);
      chat.send(0, new Tcp(chat.next[0] + offset, chat.next[1], Tcp.ACK, 10))
          .pause(6000)
          .ack(1)
          .pause(RTT);
      cases.add(samples("a stray segment, off by " + offset, 12, chat.exchange(0, 8).frames));

      chat = chat(isIpv6).open().exchange(0, 2);
      chat.send(1, new Tcp(chat.next[1], chat.next[0] + offset, Tcp.ACK, 0)).pause(RTT);
      cases.add(samples("a stray ACK, off by " + offset, 12, chat.exchange(0, 8).frames));

      chat = chat(isIpv6).open().exchange(0, 2);
      chat.send(1, new Tcp(500_000 + offset, 1001, Tcp.SYN | Tcp.ACK, 0)).pause(RTT);
      cases.add(samples("a second SYN-ACK, off by " + offset, 14, chat.exchange(1, 10).frames));
    }
    return cases;
  }

  private static List<Case> reuses(boolean isIpv6) {
    List<Case> cases = new ArrayList<>();
    for (int exchanges : new int[] {0, 10}) {
      Chat chat = chat(isIpv6).open().exchange(0, exchanges);
      chat.send(0, new Tcp(chat.next[0], chat.next[1], Chat.RST | Tcp.ACK, 0)).pause(68_000_000);
      chat.renumber(1000, 500_000).open().exchange(0, exchanges);
      cases.add(
          new Case(
              "the same numbers after a reset",
              chat.frames,
              Map.of(
                  "/rtt/samples",
                  4.0 + 2 * exchanges,
                  "/reordering/out_of_order_packets",
                  0.0,
                  "/delay/tcp_handshake/samples",
                  2.0)));
    }
    Chat unclosed = chat(isIpv6).open().exchange(0, 10).pause(5_000_000);
    cases.add(
        samples(
            "the same numbers with no end seen",
            24,
            unclosed.renumber(1000, 500_000).open().exchange(0, 10).frames));
    for (int first : new int[] {1001, -300_000, 900_000, -2_000_000_000, 2_000_000_000}) {
      Chat chat =
          chat(isIpv6)
              .open()
              .exchange(0, 10)
              .pause(5_000_000)
              .renumber(first, first == 1001 ? 500_001 : 77);
      cases.add(
          samples("ports reused with no SYN, from " + first, 22, chat.exchange(0, 10).frames));
    }
    return cases;
  }

  private static List<Case> nonAnswers(boolean isIpv6) {
    List<Case> cases = new ArrayList<>();
    for (int length = 0; length < 2; length++) {
      for (int prober = 0; prober < 2; prober++) {
        Chat chat = chat(isIpv6).open().exchange(0, 10).data(0, 100).pause(45_000_000);
        chat.send(prober, new Tcp(chat.next[prober] - 1, chat.next[1 - prober], Tcp.ACK, length));
        cases.add(
            samples(
                "a missed ACK, then a keep-alive of " + length + " from end " + prober,
                13,
                chat.pause(RTT).ack(1 - prober).pause(RTT).exchange(0, 1).frames));
      }
    }
    Chat reset = chat(isIpv6).open().data(0, 100).pause(900_000);
    cases.add(
        samples(
            "a reset that acknowledges",
            2,
            reset.send(1, new Tcp(reset.next[1], reset.next[0], Chat.RST | Tcp.ACK, 0)).frames));
    for (int taken : new int[] {0, 100}) {
      Chat chat = chat(isIpv6).send(0, new Tcp(1000, 0, Tcp.SYN, 100)).pause(RTT);
      chat.send(1, new Tcp(500_000, 1001 + taken, Tcp.SYN | Tcp.ACK, 0))
          .renumber(1001 + taken, 500_001)
          .pause(RTT)
          .exchange(0, 3);
      cases.add(
          new Case(
              "Fast Open with " + taken + " bytes taken",
              chat.frames,
              Map.of(
                  "/delay/tcp_handshake/samples",
                  1.0,
                  "/delay/tcp_handshake/max_seconds",
                  0.02,
                  "/rtt/max_seconds",
                  0.02)));
    }
    return cases;
  }

  private static List<Case> datagrams() {
    List<Wire> interleaved = new ArrayList<>();
    List<Wire> symmetric = new ArrayList<>();
    for (int poll = 0; poll < 10; poll++) {
      long at = 64_000_000L * poll;
      // The server answers the first in basic mode.
      interleaved.add(ntp(at, 100 + poll, false).withU16(80, 900 + poll));
      interleaved.add(ntp(at + RTT, poll == 0 ? 100 : 900 + poll, true));
      symmetric.add(ntp(at, 100 + poll, false).withU8(42, 0x21));
      symmetric.add(ntp(at + 31_000_000, 100 + poll, true).withU8(42, 0x22));
    }
    return List.of(
        new Case(
            "a DNS query, twice repeated",
            List.of(
                dns(0, false), dns(1_000_000, false), dns(3_000_000, false), dns(3_020_000, true)),
            Map.of(
                "/delay/dns/samples",
                1.0,
                "/delay/dns/max_seconds",
                3.02,
                "/delay/dns/repeated_requests",
                2.0)),
        new Case(
            "a DNS id, used again long after",
            List.of(dns(0, false), dns(60_000_000, false), dns(60_020_000, true)),
            Map.of("/delay/dns/max_seconds", 0.02, "/delay/dns/repeated_requests", 0.0)),
        new Case(
            "interleaved NTP",
            interleaved,
            Map.of(
                "/delay/ntp/samples",
                10.0,
                "/delay/ntp/requests",
                10.0,
                "/delay/ntp/max_seconds",
                0.02)),
        new Case(
            "symmetric NTP",
            symmetric,
            Map.of("/delay/ntp/samples", 0.0, "/delay/ntp/requests", 0.0)));
  }

  private static Wire dns(long micros, boolean isReply) {
    return datagram(micros, 53, new GeneratedPacket.Dns(7, isReply), isReply);
  }

  private static Wire ntp(long micros, long timestamp, boolean isReply) {
    return datagram(micros, 123, new GeneratedPacket.Ntp(timestamp, isReply), isReply);
  }

  private static Wire datagram(
      long micros, int port, GeneratedPacket.Content content, boolean isReply) {
    var server = Script.endpoint("192.0.2.53", port);
    return Wire.of(
        new GeneratedPacket(
            1000 * micros,
            isReply ? server : Script.CLIENT,
            isReply ? Script.CLIENT : server,
            content,
            List.of()));
  }
}
