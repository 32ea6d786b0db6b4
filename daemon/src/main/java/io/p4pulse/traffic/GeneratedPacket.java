package io.p4pulse.traffic;

import java.util.List;

/**
 * One packet of generated traffic.
 *
 * @param time in nanoseconds, always whole microseconds
 * @param answers the true delays that end with this packet
 */
public record GeneratedPacket(
    long time, Endpoint source, Endpoint destination, Content content, List<Answer> answers) {

  /** An address and a port. An IPv4 address has a high half of 0. */
  public record Endpoint(long high, long low, int port) {
    public boolean isIpv6() {
      return high != 0;
    }
  }

  /** What the IP header carries. */
  public sealed interface Content {}

  /** A TCP segment with so many bytes of data. */
  public record Tcp(int sequence, int acknowledgement, int flags, int length) implements Content {
    public static final int FIN = 0x01;
    public static final int SYN = 0x02;
    public static final int ACK = 0x10;
  }

  /** A DNS query or reply. */
  public record Dns(int id, boolean isReply) implements Content {}

  /** An NTP query, or the reply that echoes its timestamp. */
  public record Ntp(long timestamp, boolean isReply) implements Content {}

  /** A QUIC packet with a short header. The ciphertext tells it from the others. */
  public record Quic(int firstByte, long ciphertext) implements Content {}

  /** A UDP packet that carries only its number. */
  public record Datagram(long number) implements Content {}

  /**
   * A true delay.
   *
   * @param series {@code rtt}, {@code quic} or the name of a pair type
   */
  public record Answer(String series, long nanos, boolean askedByClient) {}
}
