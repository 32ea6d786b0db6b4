package io.p4pulse.measure;

import com.google.common.net.InetAddresses;
import java.math.BigInteger;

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

  /** The usual text of one address. */
  public static String format(BigInteger address) {
    boolean isIpv4 = address.shiftRight(32).equals(ALL_IPV4.address().shiftRight(32));
    return InetAddresses.toAddrString(
        isIpv4
            ? InetAddresses.fromInteger(address.intValue())
            : InetAddresses.fromIPv6BigInteger(address));
  }
}
