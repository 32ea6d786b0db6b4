package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.guard.FlowGuard;
import java.util.List;

/**
 * The catalogue entry for the local networks and the retransmission guard. The guard's size is
 * configured in the {@code rtt} section.
 */
final class GuardEntry implements Entry {
  private static final int MAX_TOFINO_NETWORKS = 1024;

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    limits.checkSize(config.rtt().guardSlots(), "rtt.guard_slots");
    limits.require(
        config.localNetworks().size() <= MAX_TOFINO_NETWORKS,
        "local_networks",
        "may list at most " + MAX_TOFINO_NETWORKS + " networks");
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.localNetworks(), slots(config), config.rtt().guardHold());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new FlowGuard(
        config.localNetworks(), slots(config), config.rtt().guardHold(), wiring.clock());
  }

  private static int slots(Config config) {
    boolean isAbsent = Tofino.isChosen(config) && !config.tofino().profile().has("rtt");
    return isAbsent ? 0 : config.rtt().guardSlots();
  }
}
