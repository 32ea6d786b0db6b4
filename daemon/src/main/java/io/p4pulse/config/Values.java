package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.net.HostAndPort;
import com.google.common.primitives.Ints;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.packets.PortPair;
import io.p4pulse.snapshot.Durations;
import io.p4pulse.target.ElectionId;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Parses config values. Invalid text causes an {@link IllegalArgumentException} whose message is
 * worded to follow the value, such as "is neither true nor false".
 */
public final class Values {
  // bmv2 has 9-bit port numbers. Port 511 drops packets, and port 255 is the CPU port.
  private static final int MAX_PORT = 510;
  private static final int CPU_PORT = 255;

  private Values() {}

  /**
   * Reads {@code host:port}, {@code [ipv6]:port}, {@code :port} for all interfaces, or a port
   * number alone for the loopback interface.
   */
  public static HostAndPort address(String text) {
    try {
      HostAndPort address =
          HostAndPort.fromString(text.matches("[0-9]+") ? "127.0.0.1:" + text : text);
      if (address.hasPort() && address.getHost().matches("[\\w.:%-]*")) {
        return address.getHost().isEmpty()
            ? HostAndPort.fromParts("0.0.0.0", address.getPort())
            : address;
      }
    } catch (IllegalArgumentException e) {
      // This is reported below, with the same message as any other invalid address.
    }
    throw new IllegalArgumentException("is not a host and port such as 127.0.0.1:9559");
  }

  /** Reads {@code 500ms}, {@code 1m30s} or {@code 0}. */
  public static Duration duration(String text) {
    return Durations.parse(text);
  }

  static FineCombSettings.Offset offset(String text) {
    long nanos = duration(text.replaceFirst("^[+-]", "")).toNanos();
    return new FineCombSettings.Offset(text.startsWith("-") ? -nanos : nanos);
  }

  /** Reads one number, or the two halves as {@code (high, low)}. */
  static ElectionId electionId(String text) {
    String[] parts = text.replaceAll("^\\((.*)\\)$", "$1").split(",", -1);
    int bits = ElectionId.BITS / parts.length;
    BigInteger id = BigInteger.ZERO;
    for (String part : parts) {
      BigInteger value = largeNumber(part.strip());
      if (parts.length > 2 || value == null || value.bitLength() > bits) {
        throw new IllegalArgumentException(
            "is neither a whole number of at most 128 bits, nor two halves such as (1, 0)");
      }
      if (value.signum() < 0) {
        return ElectionId.NONE;
      }
      id = id.shiftLeft(bits).or(value);
    }
    return ElectionId.of(id);
  }

  private static @Nullable BigInteger largeNumber(String text) {
    String digits = text.replace("_", "");
    try {
      if (digits.matches("0x\\p{XDigit}{1,64}")) {
        return new BigInteger(digits.substring(2), 16);
      }
      // The scale is limited, because a large exponent would create a huge number.
      BigDecimal number = new BigDecimal(digits);
      return Math.abs((long) number.scale()) > 40 ? null : number.toBigIntegerExact();
    } catch (NumberFormatException | ArithmeticException e) {
      return null;
    }
  }

  static long wholeNumber(String text) {
    String digits = text.replace("_", "");
    try {
      return digits.matches("0x\\p{XDigit}+")
          ? Long.parseLong(digits.substring(2), 16)
          : new BigDecimal(digits).longValueExact();
    } catch (NumberFormatException | ArithmeticException e) {
      throw new IllegalArgumentException("is not a whole number of at most 63 bits", e);
    }
  }

  // A number that is too large for an int is clamped, so that the key's own range check rejects it.
  static int smallNumber(String text) {
    return Ints.saturatedCast(wholeNumber(text));
  }

  /** Reads {@code 0.02}, {@code 2%} or {@code 1/50}. */
  public static double number(String text) {
    String[] parts =
        (text.endsWith("%") ? text.substring(0, text.length() - 1) + "/100" : text).split("/", 2);
    try {
      BigDecimal numerator = new BigDecimal(parts[0].strip());
      return (parts.length == 1
              ? numerator
              : numerator.divide(new BigDecimal(parts[1].strip()), MathContext.DECIMAL128))
          .doubleValue();
    } catch (NumberFormatException | ArithmeticException e) {
      throw new IllegalArgumentException("is not a number such as 0.25, 1/4 or 25%", e);
    }
  }

  static boolean flag(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw new IllegalArgumentException("is neither true nor false");
    };
  }

  public static <T extends Enum<T>> T choice(Class<T> type, String text) {
    return oneOf(type.getEnumConstants(), text);
  }

  /**
   * Returns the enum constant with this name, ignoring letter case. A hyphen matches an underscore.
   */
  static <T> T oneOf(T[] constants, String text) {
    List<String> names = new ArrayList<>();
    for (T constant : constants) {
      String name = ((Enum<?>) constant).name();
      if (name.equalsIgnoreCase(text.replace('-', '_'))) {
        return constant;
      }
      names.add(name.toLowerCase(Locale.ROOT));
    }
    throw new IllegalArgumentException("is not one of " + String.join(", ", names));
  }

  static PortPair portPair(JsonNode ports) {
    if (!ports.isArray() || ports.size() != 2) {
      throw new IllegalArgumentException("is not a pair of ports; write port_pairs: [[1, 2]]");
    }
    return new PortPair(port(ports.get(0).asText()), port(ports.get(1).asText()));
  }

  private static int port(String text) {
    int port = text.matches("[0-9]{1,3}") ? Integer.parseInt(text) : -1;
    if (port < 0 || port > MAX_PORT || port == CPU_PORT) {
      throw new IllegalArgumentException(
          "needs ports from 0 to " + MAX_PORT + ", except the CPU port " + CPU_PORT);
    }
    return port;
  }
}
