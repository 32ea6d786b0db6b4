package io.p4pulse.cli;

import io.p4pulse.config.Config;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.Connector;
import io.p4pulse.target.bfrt.BfRtConnector;
import io.p4pulse.target.tofino.Profile;
import java.util.List;
import java.util.stream.Stream;

/** What a config with {@code kind: tofino} drives: the chip, or its twin. */
final class Tofino {
  private Tofino() {}

  static boolean isChosen(Config config) {
    return config.device().kind() == SwitchSettings.Kind.TOFINO;
  }

  static Connector connector(Config config) {
    return new BfRtConnector(
        config.device().address(),
        (int) config.device().deviceId(),
        config.tofino(),
        new BfRtConnector.Installation(
            config.device().install(), config.stateDirectory() + "/tofino"),
        pairOf(config).key());
  }

  /** As if the profile had been compiled with the config's sizes. */
  static SoftChip twin(Config config) {
    var sizes =
        new SoftChip.Sizes(
            config.rtt().slotsPerStage(),
            config.rtt().guardSlots(),
            config.delay().of(pairOf(config)).fridges().get(0).slots(),
            config.reordering().buckets());
    return new SoftChip(config.tofino().profile(), sizes, Egress.NOWHERE);
  }

  /** With none enabled, any serves to switch the fridge off. */
  static Pair pairOf(Config config) {
    return Stream.of(Pair.values())
        .filter(pair -> config.delay().of(pair).enabled())
        .findFirst()
        .orElse(Pair.TCP_DATA);
  }

  static List<String> warnings(Config config) {
    boolean timesData = config.rtt().enabled() || config.delay().tcpData().enabled();
    return isChosen(config) && timesData && config.localNetworks().isEmpty()
        ? List.of(
            "set local_networks: without them Tofino cannot use the ACK in any segment with data,"
                + " and RTTs can be far off")
        : List.of();
  }

  static boolean lacksGuard(Config config) {
    return isChosen(config) && config.tofino().profile() != Profile.DEFAULT;
  }
}
