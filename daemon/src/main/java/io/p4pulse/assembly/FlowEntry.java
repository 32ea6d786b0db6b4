package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Names;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.rodic.Flow;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.measure.rodic.Hop;
import io.p4pulse.measure.rodic.RodicSettings;
import io.p4pulse.target.Match;
import io.p4pulse.target.tofino.Profile;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The catalogue entry for the packet counts of flows. RoDiC splits each counter over the switches
 * of the flow's path.
 */
final class FlowEntry implements Entry {
  // A count has 63 bits, and this limit leaves at least 31 of them to the last switch.
  private static final int MAX_OWN_BITS = 32;
  private static final int MAX_TOFINO_FLOWS = 256;

  @Override
  public Optional<Section> section() {
    String defaults =
        """
        series: 100
        flows:
          - name: ""
            position: 1
            filter: %s
            ingress_port:
            dscp: 0
            hops: [{n: 8, t: 3, gamma: }]
            peer:
        """
            .formatted(PathChecks.FILTER_DEFAULTS);
    return Optional.of(new Section("rodic", RodicSettings.class, defaults));
  }

  @Override
  public void fillDefaults(ConfigTree tree) {
    tree.emptyByDefault("rodic.flows");
  }

  @Override
  public void check(Config config, KeyLines lines) throws ConfigException {
    checkFlows(config, lines);
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    List<Flow> flows = config.rodic().flows();
    limits.require(
        flows.size() <= MAX_TOFINO_FLOWS,
        "rodic.flows",
        "may list at most " + MAX_TOFINO_FLOWS + " flows");
    for (int i = 0; i < flows.size(); i++) {
      limits.checkProfile(Profile.FLOWS, "rodic.flows");
      limits.checkPort(flows.get(i).ingressPort(), "rodic.flows[" + i + "].ingress_port");
    }
  }

  @Override
  public boolean spansSwitches() {
    return true;
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.rodic());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new FlowMeasurement(config.rodic(), wiring.upstream(), wiring.clock());
  }

  private static void checkFlows(Config config, KeyLines lines) throws ConfigException {
    List<Flow> flows = config.rodic().flows();
    Set<String> names = new HashSet<>();
    Map<String, List<Match>> keys = new HashMap<>();
    for (int i = 0; i < flows.size(); i++) {
      Flow flow = flows.get(i);
      String key = "rodic.flows[" + i + "]";
      PathChecks.checkPorts(config, key, lines);
      Names.check("flow", flow.name(), names, key + ".name", lines);
      if (flow.name().equals(RodicSettings.OTHER)) {
        throw lines.error(
            key + ".name",
            "other is reserved for the sum of the flows beyond rodic.series; choose another name");
      }
      if (!lines.has(key + ".position") || flow.position() > flow.hops().size() + 1) {
        throw lines.error(
            key + ".position",
            "must be this switch's position on the path, from 1 to "
                + (flow.hops().size() + 1)
                + "; for a longer path, add entries to hops");
      }
      if (flow.dscp() % 4 == 3) {
        throw lines.error(
            key + ".dscp", "values of the binary form xxxx11 are reserved for the sync bits");
      }
      PathChecks.checkFamily(flow.filter(), key, lines);
      PathChecks.checkNoOverlap(flow.name(), flow.key(), keys, key, lines);
      PathChecks.checkPeer(
          flow.peer(), flow.position() > 1, key, "a switch after the first", lines);
      checkHops(flow.hops(), key + ".hops", lines);
    }
  }

  private static void checkHops(List<Hop> hops, String key, KeyLines lines) throws ConfigException {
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
    if (hops.stream().mapToInt(Hop::ownBits).sum() > MAX_OWN_BITS) {
      throw lines.error(key, "n - t, summed over all hops, must be " + MAX_OWN_BITS + " or less");
    }
  }
}
