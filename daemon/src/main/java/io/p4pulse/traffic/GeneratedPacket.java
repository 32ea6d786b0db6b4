package io.p4pulse.traffic;

import java.util.List;

/**
 * One packet of generated traffic.
 *
 * @param time the timestamp in nanoseconds, which is always a whole number of microseconds
 * @param answers the true values of the delays that end with this packet, against which
 *     measurements can be checked
 */
public record GeneratedPacket(
    long time, Endpoint source, Endpoint destination, Content content, List<Answer> answers) {

  /** An IP address, as two 64-bit halves, and a port. For an IPv4 address, the high half is 0. */
  public record Endpoint(long high, long low, int port) {
    public boolean isIpv6() {
      return high != 0;
    }
  }

  /** The payload of the IP packet. */
  public sealed interface Content {}

  /** A TCP segment with {@code length} bytes of payload. */
  public record Tcp(int sequence, int acknowledgement, int flags, int length) implements Content {
    public static final int FIN = 0x01;
    public static final int SYN = 0x02;
    public static final int ACK = 0x10;
  }

  /** A DNS query or reply. */
  public record Dns(int id, boolean isReply) implements Content {}

  /** An NTP query, or the reply that echoes its timestamp. */
  public record Ntp(long timestamp, boolean isReply) implements Content {}

  /**
   * A QUIC packet with a short header. The ciphertext distinguishes it from the other packets of
   * its connection.
   */
  public record Quic(int firstByte, long ciphertext) implements Content {}

  /** A UDP packet that carries only its number. */
  public record Datagram(long number) implements Content {}

  /**
   * The true value of a delay that p4pulse should measure.
   *
   * @param series {@code rtt}, {@code quic}, or the name of a pair type such as {@code dns}
   */
  public record Answer(String series, long nanos, boolean askedByClient) {}
}
