package io.p4pulse.softswitch.tna;

import com.google.common.primitives.Bytes;
import io.p4pulse.testing.TunnelForm;
import io.p4pulse.testing.Wire;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Generates a few conversations on three pipes, with retransmissions, damaged frames and every form
 * of header. The clock and the sequence numbers pass both 2^31 and 2^32.
 */
final class RoughTraffic {
  /** Time advances in multiples of this many ticks, so that an age often equals a limit exactly. */
  static final long STEP = 1024;

  static final long NANOS_PER_TICK = 256;

  record Arrival(int port, Wire wire) {}

  private static final int FIN = 0x01;
  private static final int SYN = 0x02;
  private static final int ACK = 0x10;
  private static final int TCP = 6;
  private static final int UDP = 17;
  private static final int CONVERSATIONS = 12;
  private static final long HALF_CYCLE = 1L << 31;
  private static final int LONGEST_JUMP = 1 << 26;

  private final Random random;
  private final boolean isPlainTcp;
  private final List<End> ends = new ArrayList<>();
  private final List<Arrival> arrivals = new ArrayList<>();
  private final int[] packetsByPort = new int[512];
  private long ticks;

  /**
   * One end of a conversation. The ends at even indexes are local, and each is followed by its
   * peer.
   */
  private static final class End {
    private int port;
    private byte[] address;
    private End peer;
    private int transportPort;
    private int next;
    private int token;
    private final int[] recentEnds = new int[3];
  }

  /**
   * With {@code isPlainTcp}, frames have no VLAN tags and no damage, so every parser reads them in
   * the same way.
   */
  RoughTraffic(long seed, boolean isPlainTcp) {
    random = new Random(seed);
    this.isPlainTcp = isPlainTcp;
    for (int i = 0; i < 2 * CONVERSATIONS; i++) {
      int conversation = i / 2;
      End end = new End();
      end.port = List.of(1, 1, 129, 385).get(conversation % 4) + i % 2 * (conversation % 5 % 2);
      end.address = address(conversation % 3 == 1, i % 2 == 0);
      end.transportPort = 1024 + random.nextInt(60_000);
      ends.add(end);
    }
    for (int i = 0; i < ends.size(); i++) {
      ends.get(i).peer = ends.get(i ^ 1);
    }
  }

  List<Arrival> next(int packets) {
    arrivals.clear();
    End local = ends.get(0);
    for (int i = 0; i < packets; i++) {
      moveClock(i, packets / 2);
      if (random.nextInt(6) == 0) {
        local = ends.get(2 * random.nextInt(CONVERSATIONS));
      }
      End from = random.nextBoolean() ? local : local.peer;
      if (isPlainTcp || random.nextInt(4) > 0) {
        segment(from);
      } else {
        datagram(from);
      }
    }
    return List.copyOf(arrivals);
  }

  /**
   * Returns corner cases: segments of every header length, and a query that stays pending during a
   * flood of another query.
   */
  List<Arrival> cornerCases() {
    arrivals.clear();
    for (End from : List.of(ends.get(0), ends.get(2))) {
      for (int words = 0; words < 16; words++) {
        for (int flags : new int[] {ACK, FIN | ACK, SYN, SYN | FIN}) {
          for (int payload = 0; payload < 2; payload++) {
            from.next += 5;
            add(from, frame(from, TCP, tcp(from, from.next, flags, words), payload));
          }
        }
      }
    }
    End asker = ends.get(0);
    if (!isPlainTcp) {
      addOptionsAndTunnels(asker);
      Wire strayed = frame(asker, UDP, udp(asker, 10_465, false, 18), 0);
      arrivals.add(new Arrival(Probe.GENERATOR_PORT, strayed));
    }
    for (int id = 1; id <= 2 && !isPlainTcp; id++) {
      add(asker, frame(asker, UDP, dns(asker, id, false), 0));
      for (int copy = 0; copy < 140; copy++) {
        add(asker, frame(asker, UDP, dns(asker, 0, false), 0));
      }
      ticks += STEP;
      add(asker.peer, frame(asker.peer, UDP, dns(asker.peer, id, true), 0));
    }
    return List.copyOf(arrivals);
  }

  private void addOptionsAndTunnels(End from) {
    for (int options = 1; options <= 10; options++) {
      for (int words = 5; words < 16; words++) {
        for (int flags : new int[] {ACK, FIN | ACK, SYN | FIN}) {
          from.next += 5;
          add(from, withOptions(frame(from, TCP, tcp(from, from.next, flags, words), 0), options));
        }
      }
      Wire query = withOptions(frame(from, UDP, dns(from, options, false), 0), options);
      List.of(query, query.withU8(23, 1), query.withU8(21, 1), query.snapped(36))
          .forEach(each -> add(from, each));
    }
    for (End end : List.of(from, ends.get(2))) {
      Wire plain = frame(end, TCP, tcp(end, end.next, ACK, 5), 0);
      Wire vxlan = TunnelForm.VXLAN.apply(plain);
      List<Wire> frames =
          new ArrayList<>(
              List.of(
                  vxlan,
                  vxlan.withU8(42, 0x40),
                  vxlan.withU16(62, 0x0806),
                  TunnelForm.MPLS.apply(vxlan)));
      for (int labels = 0; labels < 5; labels++) {
        Wire labelled = TunnelForm.MPLS.apply(plain).spliced(14, 0, "00064040".repeat(labels));
        for (String type :
            List.of(
                "8847",
                "8848",
                "8100000b8847",
                "8100000b8848",
                "88a8000b8100000b8847",
                "88a8000b8100000b8848")) {
          frames.add(labelled.spliced(12, 2, type));
        }
      }
      frames.add(TunnelForm.PSEUDOWIRE.apply(plain));
      for (int length = 14; length < 72; length++) {
        frames.add(frames.get(3).snapped(length));
      }
      frames.forEach(each -> add(end, each));
    }
  }

  private static Wire withOptions(Wire frame, int words) {
    return frame
        .withU8(14, 0x45 + words)
        .withU16(16, frame.u16(16) + 4 * words)
        .spliced(34, 0, "01010101".repeat(words));
  }

  // Each half of a run starts just before the clock wraps around. The clock makes large jumps only
  // after it has wrapped.
  private void moveClock(int packet, int half) {
    if (packet % half == 0) {
      long wrap = packet == 0 ? HALF_CYCLE : 1L << 40;
      ticks += Math.floorMod(wrap - 100 * STEP - ticks, 1L << 40);
      for (End end : ends) {
        end.next = (random.nextBoolean() ? 0 : Integer.MIN_VALUE) - random.nextInt(3000);
      }
    } else if (packet % half > 200 && random.nextInt(40) == 0) {
      ticks += pick(HALF_CYCLE, HALF_CYCLE - 4 * STEP, 1L << 29, 1L << 28, 1L << 18, -2 * STEP);
    } else {
      ticks += STEP * random.nextInt(3);
    }
  }

  private void segment(End from) {
    int fate = random.nextInt(100);
    int payload = pick(1, 100, 100, 160, 1400);
    int flags = ACK;
    int sequence = from.next;
    if (fate < 25) {
      payload = 0;
    } else if (fate < 37) {
      sequence -= pick(1, 100, 200, 1400);
    } else if (fate < 47) {
      flags = from.address[0] == 10 || from.address[0] == (byte) 0xfd ? SYN : SYN | ACK;
      sequence -= random.nextInt(2);
      payload = 0;
    } else if (fate < 52) {
      flags = random.nextInt(256);
      payload *= random.nextInt(2);
    } else if (fate < 56) {
      int far = pick(LONGEST_JUMP, -LONGEST_JUMP, Integer.MIN_VALUE);
      from.next += far + pick(-1, 0, 1) - pick(0, 100);
      sequence = from.next;
    }
    int end = sequence + payload + Integer.bitCount(flags & (SYN | FIN));
    if (end != sequence) {
      System.arraycopy(from.recentEnds, 0, from.recentEnds, 1, from.recentEnds.length - 1);
      from.recentEnds[0] = end;
    }
    if (end - from.next > 0) {
      from.next = end;
    }
    int words = random.nextInt(4) == 0 ? 5 + random.nextInt(11) : 5;
    send(from, frame(from, TCP, tcp(from, sequence, flags, words), payload));
  }

  private byte[] tcp(End from, int sequence, int flags, int words) {
    ByteBuffer out = ByteBuffer.wrap(noise(4 * Math.max(5, words)));
    out.putShort((short) from.transportPort).putShort((short) from.peer.transportPort);
    out.putInt(sequence).putInt(from.peer.recentEnds[pick(0, 0, 0, 1, 2)]);
    return out.put((byte) (words << 4)).put((byte) flags).array();
  }

  private void datagram(End from) {
    boolean isReply = random.nextInt(8) > 0 == (ends.indexOf(from) % 2 == 1);
    if (!isReply && random.nextInt(4) > 0) {
      from.token = random.nextInt();
    }
    int token = isReply ? from.peer.token : from.token;
    byte[] datagram =
        switch (random.nextInt(5)) {
          case 0, 1 -> dns(from, token, isReply);
          case 2, 3 -> ntp(from, token, isReply);
          default -> udp(from, pick(53, 123, 10_465, 9), isReply, pick(0, 7, 8, 18, 24, 40, 47));
        };
    send(from, frame(from, UDP, datagram, 0));
  }

  private byte[] dns(End from, int id, boolean isReply) {
    ByteBuffer out = ByteBuffer.wrap(udp(from, 53, isReply, 20));
    out.putShort(8, (short) id).put(10, (byte) (random.nextInt(128) + (isReply ? 128 : 0)));
    return out.array();
  }

  private byte[] ntp(End from, int token, boolean isReply) {
    ByteBuffer out = ByteBuffer.wrap(udp(from, 123, isReply, pick(48, 48, 68)));
    int mode = isReply ? pick(2, 4, 4, 0, 6) : pick(1, 3, 3, 5, 7);
    out.put(8, (byte) (random.nextInt(32) << 3 | mode));
    return out.putLong(isReply ? 32 : 48, token * 0x1234567891L).array();
  }

  private byte[] udp(End from, int service, boolean isReply, int payload) {
    ByteBuffer out = ByteBuffer.wrap(noise(8 + payload));
    out.putShort((short) (isReply ? service : from.transportPort));
    out.putShort((short) (isReply ? from.peer.transportPort : service));
    return out.putShort((short) out.capacity()).array();
  }

  // The IP length includes a payload that the frame omits, because no parser reads that far.
  private Wire frame(End from, int protocol, byte[] transport, int payload) {
    boolean isIpv4 = from.address.length == 4;
    int length = transport.length + payload;
    int trafficClass = dscp(from.port) << 2 | random.nextInt(4);
    ByteBuffer out = ByteBuffer.wrap(noise(isIpv4 ? 34 : 54)).position(12);
    if (isIpv4) {
      out.putShort((short) 0x0800).putInt(0x45 << 24 | trafficClass << 16 | length + 20);
      out.putShort((short) random.nextInt()).putShort((short) pick(0, 0x4000, 0x2000).intValue());
      out.put((byte) 64).put((byte) protocol).putShort((short) random.nextInt());
    } else {
      out.putShort((short) 0x86dd).putInt(6 << 28 | trafficClass << 20 | random.nextInt(1 << 20));
      out.putShort((short) length).put((byte) protocol).put((byte) 64);
    }
    out.put(from.address).put(from.peer.address);
    long nanos = ticks * NANOS_PER_TICK + random.nextInt((int) NANOS_PER_TICK);
    return new Wire(nanos, Bytes.concat(out.array(), transport));
  }

  // Most packets have the DSCP that the previous RoDiC switch would give them, and some are late.
  // Most packets on port 1 are unmarked.
  private int dscp(int port) {
    int number = packetsByPort[port]++ - (random.nextInt(10) == 0 ? random.nextInt(20) : 0);
    if (random.nextInt(12) == 0) {
      return random.nextInt(64);
    }
    return port == 1 ? 0 : (number >> 2 & 7) << 2 | 3;
  }

  private void send(End from, Wire plain) {
    add(from, isPlainTcp ? plain : withRandomTagsAndDamage(plain));
  }

  Wire withRandomTagsAndDamage(Wire plain) {
    Wire frame = random.nextInt(12) == 0 ? damaged(plain) : plain;
    for (int tags = random.nextInt(6) == 0 ? pick(1, 2, 2, 3) : 0; tags > 0; tags--) {
      frame = frame.spliced(12, 0, pick("8100", "88a8", "9100") + "000b");
    }
    return random.nextInt(30) == 0 ? frame.snapped(random.nextInt(frame.length())) : frame;
  }

  private Wire damaged(Wire frame) {
    boolean isIpv4 = frame.u16(12) == 0x0800;
    return switch (random.nextInt(6)) {
      case 0 -> frame.withU16(12, 0x0806);
      case 1 -> frame.withU8(14, pick(0x44, 0x46, 0x47, 0x48, 0x4f, 0x55, 0x65));
      case 2 -> frame.withU8(isIpv4 ? 23 : 20, pick(0, 1, 43, 44, 51, 60));
      case 3 -> isIpv4 ? frame.withU8(21, 1) : frame.withU8(20, pick(0, 43, 44, 51, 58, 60));
      case 4 -> frame.withU16(isIpv4 ? 16 : 18, pick(0, 19, 39, 0xffff));
      default -> frame.withU8(12 + random.nextInt(frame.length() - 12), random.nextInt(256));
    };
  }

  private void add(End from, Wire frame) {
    arrivals.add(new Arrival(from.port, frame));
  }

  // There are few networks, so that flows share prefixes. The host bits are random.
  private byte[] address(boolean isIpv6, boolean isLocal) {
    byte[] address = noise(isIpv6 ? 16 : 4);
    for (int at = 1; at < (isIpv6 ? 6 : 3); at++) {
      address[at] = (byte) (at == 2 ? random.nextInt(2) : 0x55);
    }
    address[0] = (byte) (isIpv6 ? (isLocal ? 0xfd : 0x20) : (isLocal ? 10 : 198));
    return address;
  }

  private byte[] noise(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  @SafeVarargs
  private <T> T pick(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
