package io.p4pulse.config;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.finecomb.Link;
import io.p4pulse.measure.finecomb.SyncPacket;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.measure.rodic.Flow;
import io.p4pulse.measure.rodic.Hop;
import io.p4pulse.measure.rodic.RodicSettings;
import io.p4pulse.target.Match;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rules for {@code finecomb} and {@code rodic}. */
final class PathChecks {
  private static final Duration SHORTEST_INTERVAL = Duration.ofMillis(10);
  private static final Duration LONGEST_INTERVAL = Duration.ofHours(1);
  private static final int MOST_INTERVALS_IN_WINDOW = 3600;
  // Leaves the last switch 31 bits of its 63.
  private static final int MOST_OWN_BITS = 32;

  private final Config config;
  private final KeyLines lines;

  private PathChecks(Config config, KeyLines lines) {
    this.config = config;
    this.lines = lines;
  }

  static void check(Config config, KeyLines lines) throws ConfigException {
    PathChecks checks = new PathChecks(config, lines);
    checks.checkIntervals(config.finecomb());
    checks.checkPlan(config.finecomb());
    checks.checkLinks(config.finecomb().links());
    checks.checkFlows(config.rodic().flows());
  }

  private void checkIntervals(FineCombSettings settings) throws ConfigException {
    Duration interval = settings.interval();
    if (interval.compareTo(SHORTEST_INTERVAL) < 0 || interval.compareTo(LONGEST_INTERVAL) > 0) {
      throw lines.error("finecomb.interval", "must be from 10ms to 1h");
    }
    if (settings.window().dividedBy(interval) > MOST_INTERVALS_IN_WINDOW) {
      throw lines.error("finecomb.window", "may span " + MOST_INTERVALS_IN_WINDOW + " intervals");
    }
  }

  private void checkPlan(FineCombSettings settings) throws ConfigException {
    boolean isPlanned = settings.plan().packets() != null;
    if (!isPlanned && lines.has("finecomb.plan")) {
      throw lines.error("finecomb.plan.packets", "a plan needs the packets in an interval");
    }
    for (String key : List.of("buckets", "stash", "sampling_probability")) {
      if (isPlanned && lines.has("finecomb." + key)) {
        throw lines.error("finecomb." + key, "is computed from finecomb.plan; give only one");
      }
    }
  }

  private void checkLinks(List<Link> links) throws ConfigException {
    Set<String> names = new HashSet<>();
    Map<Long, String> ids = new HashMap<>();
    Map<Link.Role, Map<String, List<Match>>> keys = new EnumMap<>(Link.Role.class);
    for (int i = 0; i < links.size(); i++) {
      Link link = links.get(i);
      String key = "finecomb.links[" + i + "]";
      checkPorts(key);
      Names.check("link", link.name(), names, key + ".name", lines);
      String twin = ids.put(link.id(), link.name());
      if (twin != null) {
        throw lines.error(key + ".name", "has the same hash as " + twin + "; rename one of them");
      }
      if (!lines.has(key + ".role")) {
        throw lines.error(key + ".role", "say whether this switch is the sender or the receiver");
      }
      checkFamily(link.filter(), key);
      checkApart(
          link.name(), link.key(), keys.computeIfAbsent(link.role(), role -> new HashMap<>()), key);
      checkPeer(link.peer(), link.role() == Link.Role.RECEIVER, key, "a receiver");
      checkSync(link, key + ".sync");
    }
  }

  private void checkSync(Link link, String key) throws ConfigException {
    if (link.role() == Link.Role.RECEIVER) {
      if (lines.has(key)) {
        throw lines.error(key, "only a sender sends sync packets");
      }
      return;
    }
    if (link.sync().port() == null) {
      throw lines.error(key + ".port", "a sender needs the port on which the link's packets leave");
    }
    Network source = link.sync().source();
    if (source != null && Network.isIpv4(source.address()) != SyncPacket.isIpv4(link)) {
      throw lines.error(key + ".source", "must be of the destination's IP version");
    }
  }

  private void checkFlows(List<Flow> flows) throws ConfigException {
    Set<String> names = new HashSet<>();
    Map<String, List<Match>> keys = new HashMap<>();
    for (int i = 0; i < flows.size(); i++) {
      Flow flow = flows.get(i);
      String key = "rodic.flows[" + i + "]";
      checkPorts(key);
      Names.check("flow", flow.name(), names, key + ".name", lines);
      if (flow.name().equals(RodicSettings.OTHER)) {
        throw lines.error(key + ".name", "other is the name of the flows past rodic.series");
      }
      if (!lines.has(key + ".position") || flow.position() > flow.hops().size() + 1) {
        throw lines.error(
            key + ".position",
            "give this switch's place on the path, from 1 to "
                + (flow.hops().size() + 1)
                + "; each hop adds a switch");
      }
      if (flow.dscp() % 4 == 3) {
        throw lines.error(key + ".dscp", "values of the form xxxx11 carry the sync bits");
      }
      checkFamily(flow.filter(), key);
      checkApart(flow.name(), flow.key(), keys, key);
      checkPeer(flow.peer(), flow.position() > 1, key, "a switch after the first");
      checkHops(flow.hops(), key + ".hops");
    }
  }

  private void checkHops(List<Hop> hops, String key) throws ConfigException {
    int bitsIn = 0;
    for (int i = 0; i < hops.size(); i++) {
      Hop hop = hops.get(i);
      if (hop.n() < bitsIn + hop.t()) {
        throw lines.error(
            key + "[" + i + "].n",
            "must be at least " + (bitsIn + hop.t()) + ", to hold the sync bits");
      }
      if (hop.furthest() >= 1 << hop.t()) {
        throw lines.error(
            key + "[" + i + "].gamma", "must be less than 2^t, which is " + (1 << hop.t()));
      }
      bitsIn = hop.t();
    }
    if (hops.stream().mapToInt(Hop::ownBits).sum() > MOST_OWN_BITS) {
      throw lines.error(key, "n - t must sum to " + MOST_OWN_BITS + " or less");
    }
  }

  private void checkPorts(String key) throws ConfigException {
    if (config.device().kind() == SwitchSettings.Kind.SOFTWARE) {
      throw lines.error(
          key, "the software switch has no ports, so no path leads through it; set switch.kind");
    }
  }

  private void checkFamily(Filter filter, String key) throws ConfigException {
    if (!filter.allowsIpv4() && !filter.allowsIpv6()) {
      throw lines.error(key + ".filter.source", "must be of the destination's IP version");
    }
  }

  private void checkApart(
      String name, List<Match> match, Map<String, List<Match>> earlier, String key)
      throws ConfigException {
    for (var other : earlier.entrySet()) {
      if (Filter.overlap(match, other.getValue())) {
        throw lines.error(key + ".filter", "a packet could match both this and " + other.getKey());
      }
    }
    earlier.put(name, match);
  }

  private void checkPeer(@Nullable HostAndPort peer, boolean isNeeded, String key, String who)
      throws ConfigException {
    if (isNeeded && peer == null) {
      throw lines.error(key + ".peer", who + " needs the peers.listen of the agent before it");
    }
    if (!isNeeded && peer != null) {
      throw lines.error(key + ".peer", "only " + who + " calls a peer");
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
