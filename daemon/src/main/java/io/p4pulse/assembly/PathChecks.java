package io.p4pulse.assembly;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.target.Match;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The validation rules that links and flows have in common. */
final class PathChecks {
  /** The keys of a filter, with their defaults. */
  static final String FILTER_DEFAULTS =
      "{source: , destination: , protocol: any, source_port: , destination_port: }";

  private PathChecks() {}

  static void checkPorts(Config config, String key, KeyLines lines) throws ConfigException {
    if (config.device().kind() == SwitchSettings.Kind.SOFTWARE) {
      throw lines.error(
          key,
          "the software switch has no ports, so it cannot measure links or flows; set switch.kind"
              + " to a real switch");
    }
  }

  static void checkFamily(Filter filter, String key, KeyLines lines) throws ConfigException {
    if (!filter.allowsIpv4() && !filter.allowsIpv6()) {
      throw lines.error(key + ".filter.source", "must have the same IP version as the destination");
    }
  }

  static void checkNoOverlap(
      String name, List<Match> match, Map<String, List<Match>> earlier, String key, KeyLines lines)
      throws ConfigException {
    for (var other : earlier.entrySet()) {
      if (Filter.overlap(match, other.getValue())) {
        throw lines.error(
            key + ".filter",
            "a packet could match both this filter and the filter of " + other.getKey());
      }
    }
    earlier.put(name, match);
  }

  static void checkPeer(
      @Nullable HostAndPort peer, boolean isNeeded, String key, String who, KeyLines lines)
      throws ConfigException {
    if (isNeeded && peer == null) {
      throw lines.error(
          key + ".peer", who + " needs the peers.listen address of the previous agent on the path");
    }
    if (!isNeeded && peer != null) {
      throw lines.error(key + ".peer", "only " + who + " connects to a peer; remove this key");
    }
    if (peer != null
        && !InetAddresses.isInetAddress(peer.getHost())
        && !peer.getHost()
            .matches(
                "(\\p{Alnum}([\\p{Alnum}-]*\\p{Alnum})?\\.)*\\p{Alpha}([\\p{Alnum}-]*\\p{Alnum})?\\.?")) {
      throw lines.error(key + ".peer", peer.getHost() + " is neither an address nor a host name");
    }
  }
}
