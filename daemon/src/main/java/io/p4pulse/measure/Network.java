package io.p4pulse.measure;

import com.google.common.net.InetAddresses;
import com.google.common.primitives.Ints;
import io.p4pulse.Internal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;

/** An IP prefix as the data plane sees it: 128 bits, with IPv4 mapped into ::ffff:0:0/96. */
public record Network(BigInteger address, int length) {
  public static final int BITS = 128;
  public static final Network EVERYTHING = new Network(BigInteger.ZERO, 0);
  public static final Network ALL_IPV4 = new Network(BigInteger.valueOf(0xffffL << 32), 96);

  /** The maximum number of prefixes in one list in the config. */
  public static final int MAX_LISTED = 100_000;

  private static final Pattern LENGTH_FOLLOWS = Pattern.compile(" */ *| +");
  private static final Pattern DIGITS = Pattern.compile("[0-9]{1,3}");

  /** Reads {@code 10.0.0.0/8}, {@code 10.0.0.0/255.0.0.0}, {@code 2001:db8::/32} or one address. */
  public static Network parse(String text) {
    Network network = parseMasked(text);
    if (hasHostBits(text)) {
      throw new IllegalArgumentException(
          "has bits set beyond its prefix length; did you mean " + network.text() + "?");
    }
    return network;
  }

  /** Like {@link #parse}, but clears any host bits instead of rejecting them. */
  public static Network parseMasked(String text) {
    Network written = asWritten(text);
    return around(written.address, written.length);
  }

  public static boolean hasHostBits(String text) {
    Network written = asWritten(text);
    return !written.equals(around(written.address, written.length));
  }

  private static Network asWritten(String text) {
    String[] parts = LENGTH_FOLLOWS.split(text, 2);
    String host = parts[0];
    if (host.contains("%") || !InetAddresses.isInetAddress(host)) {
      throw new IllegalArgumentException("is not a prefix such as 10.0.0.0/8 or 2001:db8::/32");
    }
    int width = host.contains(":") ? BITS : 32;
    int length = parts.length == 1 ? width : lengthOf(parts[1], width);
    byte[] bytes = InetAddresses.forString(host).getAddress();
    BigInteger address = new BigInteger(1, bytes);
    return new Network(
        bytes.length == 4 ? address.or(ALL_IPV4.address()) : address, BITS - width + length);
  }

  private static int lengthOf(String text, int width) {
    if (width == 32 && !text.contains(":") && InetAddresses.isInetAddress(text)) {
      int mask = Ints.fromByteArray(InetAddresses.forString(text).getAddress());
      if (Integer.bitCount(mask) + Integer.numberOfTrailingZeros(mask) != width) {
        throw new IllegalArgumentException(
            "needs a netmask such as 255.255.240.0, in which all one bits come before the zero"
                + " bits");
      }
      return Integer.bitCount(mask);
    }
    if (!DIGITS.matcher(text).matches() || Integer.parseInt(text) > width) {
      throw new IllegalArgumentException("needs a prefix length from 0 to " + width);
    }
    return Integer.parseInt(text);
  }

  /** Returns the prefix of this length that contains the address. */
  public static Network around(BigInteger address, int length) {
    return new Network(address.shiftRight(BITS - length).shiftLeft(BITS - length), length);
  }

  /** Builds an address from its upper and lower 64 bits. */
  public static BigInteger address(long high, long low) {
    return new BigInteger(1, ByteBuffer.allocate(16).putLong(high).putLong(low).array());
  }

  public static boolean isIpv4(BigInteger address) {
    return address.bitLength() == 48 && address.longValue() >>> 32 == 0xffff;
  }

  /** Whether the address with these upper and lower 64 bits is an IPv4 address. */
  @Internal
  public static boolean isIpv4(long high, long low) {
    return high == 0 && low >>> 32 == 0xffff;
  }

  /** Whether either prefix contains the other. An IPv6 prefix never contains an IPv4 address. */
  public boolean overlaps(Network other) {
    int shorter = Math.min(length, other.length);
    return isIpv4(address) == isIpv4(other.address)
        && around(address, shorter).equals(around(other.address, shorter));
  }

  /** Formats the prefix in the form that {@link #parse} reads. */
  public String text() {
    return format(address) + "/" + (isIpv4(address) ? length - ALL_IPV4.length() : length);
  }

  /** Formats one address in the usual IPv4 or IPv6 notation. */
  public static String format(BigInteger address) {
    return format(address.shiftRight(Long.SIZE).longValue(), address.longValue());
  }

  /** Formats the address with these upper and lower 64 bits. */
  public static String format(long high, long low) {
    if (isIpv4(high, low)) {
      return (low >> 24 & 0xff)
          + "."
          + (low >> 16 & 0xff)
          + "."
          + (low >> 8 & 0xff)
          + "."
          + (low & 0xff);
    }
    return InetAddresses.toAddrString(InetAddresses.fromIPv6BigInteger(address(high, low)));
  }
}
