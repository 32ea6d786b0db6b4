package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.Access;
import io.p4pulse.target.Connector;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.bfrt.BfRtConnector;
import io.p4pulse.target.bfrt.BfRtRules;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds what a config with {@code kind: tofino} needs: the connector to the chip, its rules, or
 * the Java model of its program.
 */
public final class Tofino {
  private Tofino() {}

  public static boolean isChosen(Config config) {
    return config.device().kind() == SwitchSettings.Kind.TOFINO;
  }

  public static Connector connector(Config config) {
    return connector(config, Access.OWN);
  }

  public static Connector connector(Config config, Access access) {
    return new BfRtConnector(
        config.device().address(),
        (int) config.device().deviceId(),
        config.tofino(),
        new BfRtConnector.Installation(
            config.device().install(), config.stateDirectory() + "/tofino"),
        pairOf(config).key(),
        access);
  }

  /**
   * Returns the rules for a Tofino. Without a bf-rt.json, the program is assumed to be the
   * configured profile, compiled with the sizes in the config.
   */
  public static BfRtRules rules(Config config, @Nullable Path schema) throws SwitchException {
    Profile profile = config.tofino().profile();
    int deviceId = (int) config.device().deviceId();
    String pair = pairOf(config).key();
    if (schema != null) {
      return BfRtRules.ofProgram(profile, deviceId, pair, schema);
    }
    SoftChip.Sizes sizes = sizesOf(config);
    Map<String, Integer> registers =
        Map.of(
            "rtt.first.records",
            sizes.rttSlots(),
            "rtt.second.records",
            sizes.rttSlots(),
            "guard.owners",
            sizes.guardSlots(),
            "fridge.records",
            sizes.fridgeSlots(),
            "reordering.owners",
            sizes.buckets(),
            "reordering.sketch.first.counts",
            sizes.sketchWidth());
    return BfRtRules.ofProfile(profile, deviceId, pair, registers);
  }

  /**
   * Returns the Java model of the profile, as if it had been compiled with the sizes in the config.
   */
  public static SoftChip twin(Config config) {
    return new SoftChip(config.tofino().profile(), sizesOf(config), Egress.NOWHERE);
  }

  private static SoftChip.Sizes sizesOf(Config config) {
    return new SoftChip.Sizes(
        config.rtt().slotsPerStage(),
        config.rtt().guardSlots(),
        config.delay().of(pairOf(config)).fridges().get(0).slots(),
        config.reordering().buckets(),
        config.reordering().sketchWidth());
  }

  /**
   * Returns the enabled pair type. If none is enabled, any type will do for turning the fridge off.
   */
  public static Pair pairOf(Config config) {
    return Stream.of(Pair.values())
        .filter(pair -> config.delay().of(pair).enabled())
        .findFirst()
        .orElse(Pair.TCP_DATA);
  }

  public static List<String> warnings(Config config) {
    boolean timesData = config.rtt().enabled() || config.delay().tcpData().enabled();
    return isChosen(config) && timesData && config.localNetworks().isEmpty()
        ? List.of(
            "set local_networks: without it, Tofino cannot use the ACK of any segment that carries"
                + " data, so the measured RTTs can be very inaccurate")
        : List.of();
  }

  /**
   * Sets the defaults for Tofino, and returns the profile. An unknown profile is rejected later,
   * when its value is parsed.
   */
  static Profile fillDefaults(ConfigTree tree) {
    tree.setDefault("switch.address", "127.0.0.1:50052");
    tree.setDefault("switch.clock_tick", TofinoSwitch.TICK.toNanos() + "ns");
    return Stream.of(Profile.values())
        .filter(profile -> tree.is("tofino.profile", profile.key()))
        .findFirst()
        .orElse(Profile.DEFAULT);
  }
}
