package io.p4pulse.config;

import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.finecomb.Link;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.fridge.PairSettings;
import io.p4pulse.measure.packets.PortPair;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.measure.rodic.Flow;
import io.p4pulse.measure.rtt.RttSettings;
import io.p4pulse.target.bfrt.PortSettings;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Refuses what Tofino's programs cannot do. */
final class TofinoChecks {
  private static final int LINK_CELLS = 1024;
  private static final int MOST_LINKS = 16;
  private static final int MOST_FLOWS = 256;

  private final Config config;
  private final KeyLines lines;

  private TofinoChecks(Config config, KeyLines lines) {
    this.config = config;
    this.lines = lines;
  }

  static void check(Config config, KeyLines lines) throws ConfigException {
    if (config.device().kind() != SwitchSettings.Kind.TOFINO) {
      if (lines.has("tofino")) {
        throw lines.error("tofino", "is only for switch.kind tofino");
      }
      return;
    }
    TofinoChecks checks = new TofinoChecks(config, lines);
    checks.checkDevice(config.device());
    checks.checkAbsent();
    checks.checkRtt(config.rtt());
    checks.checkFridge();
    checks.checkReordering(config.reordering());
    checks.checkLinks(config.finecomb());
    checks.checkFlows(config.rodic().flows());
  }

  private void checkDevice(SwitchSettings device) throws ConfigException {
    demand(device.clockTick().equals(TofinoSwitch.TICK), "switch.clock_tick", "must be 256ns");
    demand(device.deviceId() <= Integer.MAX_VALUE, "switch.device_id", "must be below 2^31");
    Set<Integer> seen = new HashSet<>();
    for (PortSettings port : config.tofino().ports()) {
      String key = "tofino.ports[" + seen.size() + "].port";
      checkPort(lines.has(key) ? port.port() : null, key);
      if (!seen.add(port.port())) {
        throw lines.error(key, "port " + port.port() + " is listed twice");
      }
    }
    for (int i = 0; i < device.portPairs().size(); i++) {
      PortPair pair = device.portPairs().get(i);
      checkPort(Math.max(pair.first(), pair.second()), "switch.port_pairs[" + i + "]");
    }
  }

  private void checkAbsent() throws ConfigException {
    demand(!config.quic().enabled(), "quic.enabled", "QUIC is not timed");
    demand(!config.copies().enabled(), "copies.enabled", "there is no filter for copies");
    demand(config.groups().isEmpty(), "groups", "there are no groups");
  }

  private void checkRtt(RttSettings rtt) throws ConfigException {
    checkSize(rtt.guardSlots(), "rtt.guard_slots");
    checkSize(rtt.slotsPerStage(), "rtt.slots_per_stage");
    if (rtt.enabled()) {
      checkProfile(Profile.DEFAULT, "rtt.enabled");
      demand(rtt.stages() == 2, "rtt.stages", "must be 2");
      demand(rtt.whenFull() == RttSettings.WhenFull.DROP, "rtt.when_full", "must be drop");
      checkAge(rtt.expiry(), "rtt.expiry");
    }
  }

  private void checkFridge() throws ConfigException {
    Pair chosen = null;
    for (Pair pair : Pair.values()) {
      String key = "delay." + pair.key();
      PairSettings settings = config.delay().of(pair);
      if (settings.enabled()) {
        checkProfile(Profile.DEFAULT, key);
        demand(TofinoSwitch.pairs().contains(pair.key()), key, "this pair type is not timed");
        demand(chosen == null, key, "only one pair type can be enabled");
        demand(settings.fridges().size() == 1, key + ".fridges", "must list one fridge");
        checkSize(settings.fridges().get(0).slots(), key + ".fridges[0].slots");
        chosen = pair;
      }
    }
  }

  private void checkReordering(ReorderingSettings reordering) throws ConfigException {
    if (reordering.enabled()) {
      checkProfile(Profile.REORDERING, "reordering.enabled");
      demand(
          !reordering.heavyHitters().enabled(),
          "reordering.heavy_hitters.enabled",
          "there is no heavy-hitter table");
      checkSize(reordering.buckets(), "reordering.buckets");
      checkAge(reordering.staleAfter(), "reordering.stale_after");
      demand(config.prefixes().ipv6Length() <= 64, "prefixes.ipv6_length", "may be 64 at most");
    }
  }

  private void checkLinks(FineCombSettings settings) throws ConfigException {
    if (settings.links().isEmpty()) {
      return;
    }
    checkProfile(Profile.LINKS, "finecomb.links");
    demand(settings.plan().packets() == null, "finecomb.plan", "the sizes are fixed");
    demand(settings.buckets() == LINK_CELLS, "finecomb.buckets", "must be " + LINK_CELLS);
    demand(settings.stash() == LINK_CELLS, "finecomb.stash", "must be " + LINK_CELLS);
    for (Link.Role role : Link.Role.values()) {
      demand(
          settings.links(role).size() <= MOST_LINKS,
          "finecomb.links",
          "may list " + MOST_LINKS + " links of each role");
    }
    for (int i = 0; i < settings.links().size(); i++) {
      Link link = settings.links().get(i);
      checkPort(link.ingressPort(), "finecomb.links[" + i + "].ingress_port");
      if (link.role() == Link.Role.SENDER) {
        checkPort(link.sync().port(), "finecomb.links[" + i + "].sync.port");
      }
    }
  }

  private void checkFlows(List<Flow> flows) throws ConfigException {
    demand(flows.size() <= MOST_FLOWS, "rodic.flows", "may list " + MOST_FLOWS + " flows");
    for (int i = 0; i < flows.size(); i++) {
      checkProfile(Profile.FLOWS, "rodic.flows");
      checkPort(flows.get(i).ingressPort(), "rodic.flows[" + i + "].ingress_port");
    }
  }

  private void checkProfile(Profile needed, String key) throws ConfigException {
    if (config.tofino().profile() != needed) {
      throw lines.error(key, "needs tofino.profile " + needed.key());
    }
  }

  private void checkPort(@Nullable Integer port, String key) throws ConfigException {
    if (port == null) {
      throw lines.error(key, "is needed on Tofino");
    }
    int pipe = port >> Chip.PORT_BITS;
    if (pipe >= config.tofino().pipes()) {
      throw lines.error(
          key,
          "port %d lies in pipe %d, but tofino.pipes is %d"
              .formatted(port, pipe, config.tofino().pipes()));
    }
  }

  private void checkSize(int size, String key) throws ConfigException {
    demand(Integer.bitCount(size) == 1, key, "must be the compiled size, a power of two,");
  }

  // Ages are signed, in 32 bits of ticks.
  private void checkAge(Duration age, String key) throws ConfigException {
    demand(age.compareTo(Duration.ofMinutes(5)) <= 0, key, "may be 5m at most");
  }

  private void demand(boolean holds, String key, String otherwise) throws ConfigException {
    if (!holds) {
      throw lines.error(key, otherwise + " on Tofino");
    }
  }
}
