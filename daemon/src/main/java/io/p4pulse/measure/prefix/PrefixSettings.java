package io.p4pulse.measure.prefix;

import io.p4pulse.measure.Network;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import java.math.BigInteger;
import java.time.Duration;

/** The {@code prefixes} section of the config, which applies to all counts by prefix. */
public record PrefixSettings(
    @Min(1) @Max(32) int ipv4Length,
    @Min(1) @Max(128) int ipv6Length,
    Duration window,
    @Min(1) @Max(MAX_TRACKED) int maxTracked,
    @Min(0) @Max(1000) int top) {
  public static final PrefixSettings DEFAULT =
      new PrefixSettings(24, 48, Duration.ofMinutes(5), 16_384, 10);

  static final int MAX_TRACKED = 1 << 18;
  private static final int BYTES_PER_PREFIX = 400;

  public Network prefixOf(BigInteger address) {
    int length = Network.isIpv4(address) ? Network.ALL_IPV4.length() + ipv4Length : ipv6Length;
    return Network.around(address, length);
  }

  /** Returns the upper 64 bits of an address's prefix, for callers that must not allocate. */
  public long highOf(long addressHigh) {
    return addressHigh & (-1L << Math.max(0, Long.SIZE - ipv6Length));
  }

  /** Returns the lower 64 bits of an address's prefix. */
  public long lowOf(long addressHigh, long addressLow) {
    int hostBits =
        addressHigh == 0 && addressLow >>> 32 == 0xffff
            ? 32 - ipv4Length
            : Network.BITS - ipv6Length;
    return hostBits >= Long.SIZE ? 0 : addressLow & (-1L << hostBits);
  }

  /** Returns these settings with a window that is longer than any capture. */
  public PrefixSettings overAll() {
    return new PrefixSettings(ipv4Length, ipv6Length, Duration.ofDays(36_500), maxTracked, top);
  }

  /** Returns these settings, changed to track as many prefixes as fit in the given memory. */
  public PrefixSettings within(long bytes) {
    int room = (int) Math.min(MAX_TRACKED, bytes / BYTES_PER_PREFIX);
    return new PrefixSettings(ipv4Length, ipv6Length, window, room, top);
  }
}
