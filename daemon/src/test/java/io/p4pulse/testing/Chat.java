package io.p4pulse.testing;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * One scripted TCP connection with IP ids, whose every round trip takes 20 ms. Times are in
 * microseconds.
 */
public final class Chat {
  public static final int RTT = 20_000;
  public static final int RST = 0x04;

  public final List<Wire> frames = new ArrayList<>();
  // The next sequence number of the client, and of the server.
  public final int[] next;
  public long now;

  private final Endpoint[] ends;
  private final int[] ids = {0, 7000};

  public Chat(boolean isIpv6, int serverPort, int clientIsn, int serverIsn) {
    ends =
        new Endpoint[] {
          Script.endpoint(isIpv6 ? "fd00::1" : "10.0.0.1", 40_000),
          Script.endpoint(isIpv6 ? "2001:db8::1" : "192.0.2.1", serverPort)
        };
    next = new int[] {clientIsn, serverIsn};
  }

  public Chat() {
    this(false, 5001, 1000, 500_000);
  }

  /** Plays the handshake, which gives two RTT samples. */
  public Chat open() {
    send(0, new Tcp(next[0]++, 0, Tcp.SYN, 0));
    pause(RTT).send(1, new Tcp(next[1]++, next[0], Tcp.SYN | Tcp.ACK, 0));
    return pause(RTT).ack(0).pause(RTT);
  }

  /** Segments of 100 bytes from one end, each of which gives a sample. */
  public Chat exchange(int from, int count) {
    for (int i = 0; i < count; i++) {
      data(from, 100).pause(RTT).ack(1 - from).pause(RTT);
    }
    return this;
  }

  public Chat data(int from, int length) {
    send(from, new Tcp(next[from], next[1 - from], Tcp.ACK, length));
    next[from] += length;
    return this;
  }

  public Chat data(int from, String hex) {
    data(from, hex.length() / 2);
    Wire empty = frames.remove(frames.size() - 1);
    frames.add(empty.spliced(empty.length() - hex.length() / 2, hex.length() / 2, hex));
    return this;
  }

  public Chat ack(int from) {
    return data(from, 0);
  }

  public Chat send(int from, Tcp segment) {
    Wire frame = Script.tcp(now, ends[from], ends[1 - from], segment);
    frames.add(ends[0].isIpv6() ? frame : frame.withU16(18, ++ids[from]));
    return this;
  }

  public Chat pause(long micros) {
    now += micros;
    return this;
  }

  /** Continues with other sequence numbers on the same ports. */
  public Chat renumber(int client, int server) {
    next[0] = client;
    next[1] = server;
    return this;
  }

  /** The same frame as a host captures it before its card fills in the checksum. */
  public static Wire beforeChecksum(Wire frame) {
    boolean isIpv6 = HeaderForm.isIpv6(frame);
    int start = isIpv6 ? 54 : 34;
    int protocol = frame.u8(isIpv6 ? 20 : 23);
    int sum = protocol + frame.length() - start;
    for (int at = isIpv6 ? 22 : 26; at < start; at += 2) {
      sum += frame.u16(at);
      sum = (sum & 0xffff) + (sum >> 16);
    }
    return frame.withU16(start + (protocol == 6 ? 16 : 6), sum);
  }

  public static Wire later(Wire frame, long micros) {
    return new Wire(frame.nanos() + 1000 * micros, frame.bytes(), frame.length());
  }

  public static Wire tagged(Wire frame, int vlan) {
    return frame.spliced(12, 0, "8100%04x".formatted(vlan));
  }

  @SafeVarargs
  public static List<Wire> merged(List<Wire>... parts) {
    List<Wire> all = new ArrayList<>();
    for (List<Wire> part : parts) {
      all.addAll(part);
    }
    all.sort(Comparator.comparingLong(Wire::nanos));
    return all;
  }
}
