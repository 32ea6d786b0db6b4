package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.fridge.DelayMeasurement;
import io.p4pulse.measure.fridge.DelaySettings;
import io.p4pulse.measure.fridge.Fridge;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.fridge.PairSettings;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The catalogue entry for the delays between requests and responses, which fridges sample. */
final class DelayEntry implements Entry {

  private static final int TOFINO_SLOTS = 1 << 16;

  @Override
  public Optional<Section> section() {
    String defaults =
        """
        combine: pooled
        tcp_handshake: &pair
          enabled: true
          fridges: [{slots: 16384, entry_probability: auto}]
          by_group: false
        tcp_data: *pair
        dns: *pair
        ntp: *pair
        flow_duration: *pair
        """;
    return Optional.of(new Section("delay", DelaySettings.class, defaults));
  }

  @Override
  public void fillDefaults(ConfigTree tree) throws ConfigException {
    for (Pair pair : Pair.values()) {
      int fridges = tree.size(key(pair) + ".fridges");
      boolean isAuto = false;
      for (int i = 0; i < fridges; i++) {
        String key = key(pair) + ".fridges[" + i + "].entry_probability";
        isAuto = tree.takeAuto(key);
        tree.lines()
            .require(
                !isAuto || fridges == 1,
                key,
                "must be a number if there are several fridges; to use auto, list one fridge with"
                    + " all the slots");
      }
      tree.set(key(pair) + ".auto", isAuto);
    }
  }

  @Override
  public void check(Config config, KeyLines lines) throws ConfigException {
    for (Pair pair : Pair.values()) {
      PairSettings settings = config.delay().of(pair);
      if (settings.byGroup()) {
        String key = key(pair) + ".by_group";
        lines.require(!config.groups().isEmpty(), key, "needs at least one entry in groups");
        lines.require(
            settings.fridges().size() == 1
                || config.delay().combine() == DelaySettings.Combine.POOLED,
            key,
            "with several fridges, this needs delay.combine: pooled");
      }
      checkFridges(settings.fridges(), key(pair) + ".fridges", lines);
    }
  }

  @Override
  public void fillTofinoDefaults(ConfigTree tree, Profile profile) {
    boolean namesPair = Stream.of(Pair.values()).anyMatch(pair -> tree.lines().has(key(pair)));
    for (Pair pair : Pair.values()) {
      boolean isChosen = namesPair ? tree.lines().has(key(pair)) : pair == Pair.TCP_DATA;
      tree.setDefault(key(pair) + ".enabled", profile.has("fridge") && isChosen);
      tree.setDefault(key(pair) + ".fridges[0].slots", TOFINO_SLOTS);
    }
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    for (Pair pair : Pair.values()) {
      String key = key(pair);
      PairSettings settings = config.delay().of(pair);
      if (settings.enabled()) {
        limits.checkControl("fridge", key);
        limits.require(
            TofinoSwitch.pairs().contains(pair.key()), key, "this pair type cannot be measured");
        limits.require(!settings.byGroup(), key + ".by_group", "only RTT can be measured by group");
        limits.require(pair == Tofino.pairOf(config), key, "only one pair type can be enabled");
        limits.require(
            settings.fridges().size() == 1, key + ".fridges", "must list exactly one fridge");
        limits.checkSize(settings.fridges().get(0).slots(), key + ".fridges[0].slots");
      }
    }
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.delay(), config.groups());
  }

  // The connection to a Tofino is set up for one pair type, so another type needs a restart.
  @Override
  public List<String> restartKeys(Config running, Config wanted) {
    return Tofino.isChosen(running) && Tofino.pairOf(wanted) != Tofino.pairOf(running)
        ? List.of("delay")
        : List.of();
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new DelayMeasurement(config.delay(), config.groups(), wiring.clock());
  }

  private static void checkFridges(List<Fridge> fridges, String key, KeyLines lines)
      throws ConfigException {
    for (int i = 0; i < fridges.size(); i++) {
      lines.require(
          fridges.get(i).slots() / fridges.get(i).entryProbability() <= Fridge.LONGEST_LIFETIME,
          key + "[" + i + "].entry_probability",
          "too small: slots / entry_probability must be at most " + Fridge.LONGEST_LIFETIME);
    }
    lines.require(
        fridges.stream().mapToLong(Fridge::draws).sum() <= Fridge.DRAWS,
        key,
        "a request enters at most one fridge, so the values of entry_probability must sum to 1 or"
            + " less");
  }

  private static String key(Pair pair) {
    return "delay." + pair.key();
  }
}
