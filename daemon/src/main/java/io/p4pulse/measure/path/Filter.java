package io.p4pulse.measure.path;

import io.p4pulse.measure.Network;
import io.p4pulse.target.Match;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Selects the packets of a link or a flow. A field that is null matches every packet. */
public record Filter(
    @Nullable Network source,
    @Nullable Network destination,
    Protocol protocol,
    @Min(0) @Max(65_535) @Nullable Integer sourcePort,
    @Min(0) @Max(65_535) @Nullable Integer destinationPort) {
  private static final int MAX_PORT = 65_535;
  private static final int MAX_SWITCH_PORT = 511;

  /** The transport protocol. */
  public enum Protocol {
    ANY,
    TCP,
    UDP
  }

  /** Whether the filter can match an IPv4 packet. */
  public boolean allowsIpv4() {
    return prefixes().allMatch(prefix -> Network.isIpv4(prefix.address()));
  }

  public boolean allowsIpv6() {
    return prefixes().noneMatch(prefix -> Network.isIpv4(prefix.address()));
  }

  /**
   * Returns the match key defined in filter.p4. If the ingress port is null, the key matches every
   * port.
   */
  public List<Match> key(@Nullable Integer ingressPort) {
    return List.of(
        one(ingressPort, MAX_SWITCH_PORT),
        Match.range(allowsIpv6() ? 0 : 1, allowsIpv4() ? 1 : 0),
        switch (protocol) {
          case ANY -> Match.range(0, 3);
          case TCP -> Match.range(1, 1);
          case UDP -> Match.range(2, 2);
        },
        addresses(source),
        addresses(destination),
        one(sourcePort, MAX_PORT),
        one(destinationPort, MAX_PORT));
  }

  /** Whether some packet matches both keys. */
  public static boolean overlap(List<Match> first, List<Match> second) {
    for (int field = 0; field < first.size(); field++) {
      Match.Range one = (Match.Range) first.get(field);
      Match.Range other = (Match.Range) second.get(field);
      if (one.high().compareTo(other.low()) < 0 || other.high().compareTo(one.low()) < 0) {
        return false;
      }
    }
    return true;
  }

  /**
   * Formats the filter. Agents compare these texts, so the format must be the same in every
   * release.
   */
  public String text() {
    return protocol.name().toLowerCase(Locale.ROOT)
        + " from "
        + end(source, sourcePort)
        + " to "
        + end(destination, destinationPort);
  }

  private Stream<Network> prefixes() {
    return Stream.concat(Stream.ofNullable(source), Stream.ofNullable(destination));
  }

  private static String end(@Nullable Network prefix, @Nullable Integer port) {
    return (prefix == null ? "any" : prefix.text()) + (port == null ? "" : " port " + port);
  }

  private static Match one(@Nullable Integer value, int last) {
    return value == null ? Match.range(0, last) : Match.range(value, value);
  }

  private static Match addresses(@Nullable Network given) {
    Network prefix = given == null ? Network.EVERYTHING : given;
    BigInteger size = BigInteger.ONE.shiftLeft(Network.BITS - prefix.length());
    return new Match.Range(prefix.address(), prefix.address().add(size).subtract(BigInteger.ONE));
  }
}
