package io.p4pulse.measure.tunnels;

import io.p4pulse.packet.Encapsulation;
import io.p4pulse.packet.FrameParser;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Size;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The {@code tunnels} section of the config.
 *
 * @param separateBy the identifiers that distinguish flows with the same addresses in different
 *     virtual networks
 */
public record TunnelSettings(
    boolean enabled, List<Encapsulation> open, @Valid Ports ports, List<Realm> separateBy) {
  public static final TunnelSettings DEFAULT =
      new TunnelSettings(
          true,
          Encapsulation.ON_SWITCH,
          new Ports(List.of(4789, 4790, 8472), List.of(6081), List.of(2152), List.of(37_008)),
          List.of());

  private static final int MAX_PORTS = 16;
  private static final String TOO_MANY = "must list at most {max} ports";

  public TunnelSettings {
    open = List.copyOf(open);
    separateBy = List.copyOf(separateBy);
  }

  /** An identifier of a virtual network. A GRE key also counts as a VNI. */
  public enum Realm {
    VLAN,
    VNI
  }

  /** The UDP destination ports of each type of tunnel. */
  public record Ports(
      @Size(max = MAX_PORTS, message = TOO_MANY) List<@Min(1) @Max(65_535) Integer> vxlan,
      @Size(max = MAX_PORTS, message = TOO_MANY) List<@Min(1) @Max(65_535) Integer> geneve,
      @Size(max = MAX_PORTS, message = TOO_MANY) List<@Min(1) @Max(65_535) Integer> gtpU,
      @Size(max = MAX_PORTS, message = TOO_MANY) List<@Min(1) @Max(65_535) Integer> tzsp) {
    public List<Integer> of(Encapsulation tunnel) {
      return switch (tunnel) {
        case VXLAN -> vxlan;
        case GENEVE -> geneve;
        case GTP_U -> gtpU;
        case TZSP -> tzsp;
        default -> List.of();
      };
    }
  }

  /**
   * Returns a parser that decapsulates the same tunnels as the data plane, and also reads the
   * headers that no switch supports.
   */
  public FrameParser parser() {
    FrameParser parser = new FrameParser();
    boolean opensCapwap =
        open.contains(Encapsulation.CAPWAP) || open.containsAll(Encapsulation.ON_SWITCH);
    parser.readMoreThanASwitch();
    parser.open(opened() | (enabled && opensCapwap ? 1 << Encapsulation.CAPWAP.number() : 0));
    parser.expect(byPort());
    return parser;
  }

  int opened() {
    return enabled
        ? open.stream()
            .filter(Encapsulation.ON_SWITCH::contains)
            .mapToInt(each -> 1 << each.number())
            .reduce(0, (a, b) -> a | b)
        : 0;
  }

  Map<Integer, Encapsulation> byPort() {
    Map<Integer, Encapsulation> byPort = new TreeMap<>();
    for (Encapsulation tunnel : Encapsulation.values()) {
      ports.of(tunnel).forEach(port -> byPort.put(port, tunnel));
    }
    return byPort;
  }
}
