package io.p4pulse.testing;

import java.nio.ByteBuffer;
import java.util.stream.IntStream;

/** Traffic for Tofino's four pipes. */
public final class Pipes {
  private static final int NUMBER_AT = 46;

  private Pipes() {}

  /** Tofino tells datagrams apart by their first eight bytes, and writes true checksums. */
  public static byte[] datagram(int number) {
    return ByteBuffer.wrap(PathRig.datagram(0))
        .putShort(24, (short) 0x66a5)
        .putInt(NUMBER_AT, number)
        .array();
  }

  public static int numberOf(byte[] datagram) {
    return ByteBuffer.wrap(datagram).getInt(NUMBER_AT);
  }

  /** Both directions between two addresses get the same pipe. */
  public static int portOf(Wire wire) {
    boolean isIpv6 = wire.u16(12) == 0x86dd;
    int sum = IntStream.range(isIpv6 ? 22 : 26, isIpv6 ? 54 : 34).map(wire::u8).sum();
    return (sum + sum / 4) % 4 * 128 + 1;
  }
}
