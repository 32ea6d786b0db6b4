package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.tunnels.TunnelCount;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.packet.Encapsulation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The catalogue entry for the tunnels and other encapsulations whose inner packets are measured.
 */
final class TunnelEntry implements Entry {
  @Override
  public Optional<Section> section() {
    String defaults =
        """
        enabled: true
        open: [mpls, pppoe, llc_snap, ip_in_ip, gre, erspan, vxlan, geneve, gtp_u, tzsp]
        ports: {vxlan: [4789, 4790, 8472], geneve: [6081], gtp_u: [2152], tzsp: [37008]}
        separate_by: []
        """;
    return Optional.of(new Section("tunnels", TunnelSettings.class, defaults));
  }

  @Override
  public void check(Config config, KeyLines lines) throws ConfigException {
    Map<Integer, Encapsulation> users = new HashMap<>();
    for (Encapsulation tunnel : Encapsulation.values()) {
      String key = "tunnels.ports." + tunnel.key();
      for (int port : settings(config).ports().of(tunnel)) {
        lines.require(
            port != 53 && port != 123, key, "port " + port + " is reserved for DNS or NTP");
        Encapsulation other = users.put(port, tunnel);
        if (other != null && other != tunnel) {
          throw lines.error(
              lines.has(key) ? key : "tunnels.ports." + other.key(),
              "port " + port + " is listed for both " + other.key() + " and " + tunnel.key());
        }
      }
    }
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    limits.require(
        settings(config).equals(TunnelSettings.DEFAULT),
        "tunnels",
        "cannot be changed, because the tunnel types are compiled into the profile");
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(settings(config));
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new TunnelCount(settings(config));
  }

  private static TunnelSettings settings(Config config) {
    return config.section(TunnelSettings.class);
  }
}
