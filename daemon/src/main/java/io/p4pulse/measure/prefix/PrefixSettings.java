package io.p4pulse.measure.prefix;

import io.p4pulse.measure.Network;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import java.math.BigInteger;
import java.time.Duration;

/** The {@code prefixes} section of the config, for every tally by prefix. */
public record PrefixSettings(
    @Min(1) @Max(32) int ipv4Length,
    @Min(1) @Max(128) int ipv6Length,
    Duration window,
    @Min(1) @Max(MOST_TRACKED) int maxTracked,
    @Min(0) @Max(1000) int top) {
  public static final PrefixSettings DEFAULT =
      new PrefixSettings(24, 48, Duration.ofMinutes(5), 16_384, 10);

  static final int MOST_TRACKED = 1 << 18;
  private static final int BYTES_PER_PREFIX = 400;

  public Network prefixOf(BigInteger address) {
    int length = Network.isIpv4(address) ? Network.ALL_IPV4.length() + ipv4Length : ipv6Length;
    return Network.around(address, length);
  }

  /** The upper half of an address's prefix, for callers that must not allocate. */
  public long highOf(long addressHigh) {
    return addressHigh & (-1L << Math.max(0, Long.SIZE - ipv6Length));
  }

  /** Its lower half. */
  public long lowOf(long addressHigh, long addressLow) {
    int hostBits =
        addressHigh == 0 && addressLow >>> 32 == 0xffff
            ? 32 - ipv4Length
            : Network.BITS - ipv6Length;
    return hostBits >= Long.SIZE ? 0 : addressLow & (-1L << hostBits);
  }

  /** The same, with a window that no capture outlasts. */
  public PrefixSettings overAll() {
    return new PrefixSettings(ipv4Length, ipv6Length, Duration.ofDays(36_500), maxTracked, top);
  }

  /** The same, tracking as many prefixes as fit so many bytes. */
  public PrefixSettings within(long bytes) {
    int room = (int) Math.min(MOST_TRACKED, bytes / BYTES_PER_PREFIX);
    return new PrefixSettings(ipv4Length, ipv6Length, window, room, top);
  }
}
