package io.p4pulse.testing;

import com.google.common.net.InetAddresses;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.math.BigInteger;
import java.util.List;
import java.util.stream.IntStream;

/** Scripted packets. Times are in microseconds. */
public final class Script {
  public static final Endpoint CLIENT = endpoint("10.0.0.1", 40_000);

  private static final Endpoint IPV6_CLIENT = endpoint("fd00::1", 40_000);

  private Script() {}

  public static Endpoint endpoint(String address, int port) {
    BigInteger bits = new BigInteger(1, InetAddresses.forString(address).getAddress());
    return new Endpoint(bits.shiftRight(64).longValue(), bits.longValue(), port);
  }

  public static Wire tcp(long micros, Endpoint from, Endpoint to, Tcp segment) {
    return Wire.of(new GeneratedPacket(micros * 1000, from, to, segment, List.of()));
  }

  /** A UDP packet between the ports 5001, unlike any with another number. */
  public static Wire datagram(String from, String to, long number) {
    return Wire.of(
        new GeneratedPacket(
            0,
            endpoint(from, 5001),
            endpoint(to, 5001),
            new GeneratedPacket.Datagram(number),
            List.of()));
  }

  /** Segments of 100 bytes to the client, 10 ms apart, in the order of the given numbers. */
  public static List<Wire> download(long micros, Endpoint server, int... numbers) {
    return IntStream.range(0, numbers.length)
        .mapToObj(
            i ->
                tcp(
                    micros + 10_000L * i,
                    server,
                    clientOf(server),
                    new Tcp(100 * numbers[i], 1, Tcp.ACK, 100)))
        .toList();
  }

  /** Returns {@code count} numbers in order, except that the first few pairs are swapped. */
  public static int[] swapped(int count, int pairs) {
    return IntStream.range(0, count).map(i -> i < 2 * pairs ? i ^ 1 : i).toArray();
  }

  /** A segment from the client and its ACK. Each number gives another segment. */
  public static List<Wire> roundTrip(long micros, Endpoint server, int number, long rttMicros) {
    return List.of(
        tcp(micros, clientOf(server), server, new Tcp(10 * number, 1, Tcp.ACK, 10)),
        tcp(
            micros + rttMicros,
            server,
            clientOf(server),
            new Tcp(1, 10 * number + 10, Tcp.ACK, 0)));
  }

  private static Endpoint clientOf(Endpoint server) {
    return server.isIpv6() ? IPV6_CLIENT : CLIENT;
  }
}
