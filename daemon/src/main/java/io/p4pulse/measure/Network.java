package io.p4pulse.measure;

import com.google.common.net.InetAddresses;
import java.math.BigInteger;
import java.nio.ByteBuffer;

/** An IP prefix as the data plane sees it: 128 bits, with IPv4 mapped into ::ffff:0:0/96. */
public record Network(BigInteger address, int length) {
  public static final int BITS = 128;
  public static final Network EVERYTHING = new Network(BigInteger.ZERO, 0);
  public static final Network ALL_IPV4 = new Network(BigInteger.valueOf(0xffffL << 32), 96);

  /** Reads {@code 10.0.0.0/8}, {@code 2001:db8::/32} or a single address. */
  public static Network parse(String text) {
    int slash = text.indexOf('/');
    String host = slash < 0 ? text : text.substring(0, slash);
    if (host.contains("%") || !InetAddresses.isInetAddress(host)) {
      throw new IllegalArgumentException("is not a prefix such as 10.0.0.0/8 or 2001:db8::/32");
    }
    int width = host.contains(":") ? BITS : 32;
    String digits = slash < 0 ? Integer.toString(width) : text.substring(slash + 1);
    if (!digits.matches("[0-9]{1,3}") || Integer.parseInt(digits) > width) {
      throw new IllegalArgumentException("needs a prefix length from 0 to " + width);
    }
    byte[] bytes = InetAddresses.forString(host).getAddress();
    BigInteger address = new BigInteger(1, bytes);
    if (bytes.length == 4) {
      address = address.or(ALL_IPV4.address());
    }
    int hostBits = width - Integer.parseInt(digits);
    BigInteger network = address.shiftRight(hostBits).shiftLeft(hostBits);
    if (!network.equals(address)) {
      throw new IllegalArgumentException(
          "has bits set past its length; did you mean " + format(network) + "/" + digits + "?");
    }
    return new Network(address, BITS - hostBits);
  }

  /** The prefix of this length that holds an address. */
  public static Network around(BigInteger address, int length) {
    return new Network(address.shiftRight(BITS - length).shiftLeft(BITS - length), length);
  }

  /** An address from its two halves. */
  public static BigInteger address(long high, long low) {
    return new BigInteger(1, ByteBuffer.allocate(16).putLong(high).putLong(low).array());
  }

  public static boolean isIpv4(BigInteger address) {
    return address.bitLength() == 48 && address.longValue() >>> 32 == 0xffff;
  }

  /** Whether one holds the other. No IPv6 prefix holds an IPv4 address. */
  public boolean overlaps(Network other) {
    int shorter = Math.min(length, other.length);
    return isIpv4(address) == isIpv4(other.address)
        && around(address, shorter).equals(around(other.address, shorter));
  }

  /** As {@link #parse} reads it. */
  public String text() {
    return format(address) + "/" + (isIpv4(address) ? length - ALL_IPV4.length() : length);
  }

  /** The usual text of one address. */
  public static String format(BigInteger address) {
    return InetAddresses.toAddrString(
        isIpv4(address)
            ? InetAddresses.fromInteger(address.intValue())
            : InetAddresses.fromIPv6BigInteger(address));
  }
}
