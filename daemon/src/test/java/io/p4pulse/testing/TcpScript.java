package io.p4pulse.testing;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * One scripted TCP connection, with windows and options. The tap is beside the client, 0.2 ms away
 * from it and 20 ms from the server. Times are in microseconds.
 */
public final class TcpScript {
  public static final int CLIENT = 0;
  public static final int SERVER = 1;
  public static final int RST = 0x04;
  public static final int PSH = 0x08;
  public static final int FULL = 1448;
  public static final long MS = 1000;
  public static final long SECOND = 1_000_000;
  public static final long NEAR = 200;

  public final List<Wire> frames = new ArrayList<>();
  public final int[] next = {1000, 500_000};
  public final int[] acknowledged = {0, 0};
  public final int[] windows = {30_000, 30_000};

  /** The timestamp that each end echoes. */
  public final int[] echoes = {0, 0};

  public long now;
  public long far = 20 * MS;

  private final Endpoint[] ends;
  private final int[] ipIds = {0, 7000};
  private boolean hasTimestamps;
  private boolean isSeen = true;
  private String nextOptions = "";

  public TcpScript(String client, int port, String server, long start) {
    this(Script.endpoint(client, 30_000 + port), Script.endpoint(server, 443), start);
  }

  public TcpScript(Endpoint client, Endpoint server, long start) {
    ends = new Endpoint[] {client, server};
    now = start;
  }

  /**
   * A download whose RTT rises half way. The server sends at a steady rate, and echoes the latest
   * ACK that has reached it by then.
   */
  public static TcpScript download(long millisPerSegment, long riseAt, long raisedMillis) {
    TcpScript tcp = new TcpScript("10.0.0.1", 0, "192.0.2.1", 0);
    tcp.withTimestamps().open().exchange(0);
    TreeMap<Long, Integer> acksByArrival = new TreeMap<>(Map.of(0L, tcp.clock()));
    for (long sent = tcp.now; sent < 2 * riseAt + SECOND; sent += millisPerSegment * MS) {
      tcp.far = (sent < riseAt ? 20 : raisedMillis) * MS;
      tcp.now = sent + tcp.far / 2;
      tcp.echoes[SERVER] = acksByArrival.floorEntry(sent).getValue();
      tcp.data(SERVER, FULL).pause(NEAR).ack(CLIENT);
      acksByArrival.put(tcp.now + tcp.far / 2, tcp.clock());
    }
    return tcp;
  }

  public TcpScript withTimestamps() {
    hasTimestamps = true;
    return this;
  }

  public TcpScript syn() {
    next[CLIENT] = 1001;
    acknowledged[SERVER] = 1001;
    return options("020405b4").send(CLIENT, 1000, Tcp.SYN, 0);
  }

  public TcpScript open() {
    syn().pause(far).options("020405b4").send(SERVER, next[SERVER]++, Tcp.SYN | Tcp.ACK, 0);
    return pause(NEAR).ack(CLIENT).pause(NEAR);
  }

  /** A request, its ACK if the server takes long, and a response that the client acknowledges. */
  public TcpScript exchange(long serverTime) {
    data(CLIENT, 300).pause(far);
    if (serverTime > 40 * MS) {
      ack(SERVER);
    }
    acknowledged[SERVER] = next[CLIENT];
    return pause(serverTime).data(SERVER, 700).pause(NEAR).ack(CLIENT);
  }

  public TcpScript close() {
    send(CLIENT, next[CLIENT]++, Tcp.FIN | Tcp.ACK, 0).pause(far);
    acknowledged[SERVER] = next[CLIENT];
    return send(SERVER, next[SERVER]++, Tcp.FIN | Tcp.ACK, 0).pause(NEAR).ack(CLIENT);
  }

  public TcpScript data(int from, int length) {
    next[from] += length;
    return resend(from, next[from] - length, length);
  }

  public TcpScript resend(int from, int sequence, int length) {
    return send(from, sequence, Tcp.ACK | (length < FULL ? PSH : 0), length);
  }

  /** Acknowledges all that the other end has sent. */
  public TcpScript ack(int from) {
    acknowledged[from] = next[1 - from];
    return repeatAck(from);
  }

  public TcpScript repeatAck(int from) {
    return send(from, next[from], Tcp.ACK, 0);
  }

  public TcpScript reset(int from) {
    return send(from, next[from], RST | Tcp.ACK, 0);
  }

  /** The next segment has this SACK block. */
  public TcpScript sack(int start, int end) {
    return options("0101050a%08x%08x".formatted(start, end));
  }

  public TcpScript options(String hex) {
    nextOptions = hex;
    return this;
  }

  /** Plays steps that the tap does not see. */
  public TcpScript unseen(Consumer<TcpScript> steps) {
    isSeen = false;
    steps.accept(this);
    isSeen = true;
    return this;
  }

  public TcpScript repeat(int times, Consumer<TcpScript> steps) {
    IntStream.range(0, times).forEach(i -> steps.accept(this));
    return this;
  }

  /**
   * Retransmits the given number of times, first after 0.2 s and then after twice as long each
   * time.
   */
  public TcpScript backOff(int times, Consumer<TcpScript> retransmission) {
    IntStream.range(0, times).forEach(i -> retransmission.accept(pause(200 * MS << i)));
    return this;
  }

  public TcpScript pause(long micros) {
    now += micros;
    return this;
  }

  /** The clocks of both ends tick once a millisecond. */
  public int clock() {
    return 1_000_000 + (int) (now / MS);
  }

  public TcpScript send(int from, int sequence, int flags, int length) {
    int stamp = clock() - (int) (from == SERVER ? far / 2 / MS : 0);
    String options =
        (hasTimestamps ? "0101080a%08x%08x".formatted(stamp, echoes[from]) : "") + nextOptions;
    nextOptions = "";
    int extra = options.length() / 2;
    boolean isIpv6 = ends[0].isIpv6();
    int tcp = isIpv6 ? 54 : 34;
    Tcp segment =
        new Tcp(sequence, (flags & Tcp.ACK) == 0 ? 0 : acknowledged[from], flags, length + extra);
    Wire frame =
        Script.tcp(now, ends[from], ends[1 - from], segment)
            .snapped(tcp + 20 + extra)
            .spliced(tcp + 20, extra, options)
            .withU8(tcp + 12, (20 + extra) / 4 << 4)
            .withU16(tcp + 14, windows[from]);
    if (isSeen) {
      frames.add(isIpv6 ? frame : frame.withU16(18, ++ipIds[from]));
    }
    return this;
  }

  /** An ICMP or ICMPv6 error from a router, which quotes so many bytes of a frame's IP packet. */
  public static Wire icmp(long micros, Wire quoted, int type, int code, int mtu, int quotedBytes) {
    boolean isIpv6 = HeaderForm.isIpv6(quoted);
    HexFormat hex = HexFormat.of();
    String source =
        isIpv6 ? hex.formatHex(quoted.bytes(), 22, 38) : hex.formatHex(quoted.bytes(), 26, 30);
    String ip =
        isIpv6
            ? "86dd60000000%04x3a4020010db8ffff%020x".formatted(8 + quotedBytes, 1)
            : "08004500%04x0000000040010000c0000263".formatted(28 + quotedBytes);
    String error = "%02x%02x0000%08x".formatted(type, code, mtu);
    return new Wire(
        1000 * micros,
        hex.parseHex(
            "02".repeat(12)
                + ip
                + source
                + error
                + hex.formatHex(quoted.bytes(), 14, 14 + quotedBytes)));
  }
}
