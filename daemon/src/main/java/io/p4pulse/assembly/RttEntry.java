package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.rtt.RttMeasurement;
import io.p4pulse.measure.rtt.RttSettings;
import io.p4pulse.target.tofino.Profile;
import java.util.List;
import java.util.Optional;

/** The catalogue entry for the RTT of TCP segments. */
final class RttEntry implements Entry {
  private static final int MAX_TOFINO_GROUPS = 31;
  private static final int MAX_TOFINO_PREFIXES = 1024;

  @Override
  public Optional<Section> section() {
    String defaults =
        """
        enabled: true
        stages: 4
        slots_per_stage: 65536
        expiry: 500ms
        guard_hold: 2s
        when_full: drop
        full_size_only: false
        full_size_bytes: 1400
        slow_threshold: 100ms
        guard_slots: 65536
        under_loss: weigh
        reclaim: true
        """;
    return Optional.of(new Section("rtt", RttSettings.class, defaults));
  }

  @Override
  public void check(Config config, KeyLines lines) throws ConfigException {
    lines.requirePositive(config.rtt().expiry(), "rtt.expiry");
  }

  @Override
  public void fillTofinoDefaults(ConfigTree tree, Profile profile) {
    tree.setDefault("rtt.enabled", profile.has("rtt"));
    tree.setDefault("rtt.reclaim", false);
    tree.setDefault("rtt.stages", 2);
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    RttSettings rtt = config.rtt();
    limits.checkSize(rtt.slotsPerStage(), "rtt.slots_per_stage");
    checkGroups(config.groups(), limits);
    if (rtt.enabled()) {
      limits.checkControl("rtt", "rtt.enabled");
      limits.require(!rtt.reclaim(), "rtt.reclaim", "must be false");
      limits.require(rtt.stages() == 2, "rtt.stages", "must be 2");
      limits.require(rtt.whenFull() == RttSettings.WhenFull.DROP, "rtt.when_full", "must be drop");
      limits.checkAge(rtt.expiry(), "rtt.expiry");
    }
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.rtt(), config.groups(), config.prefixes());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new RttMeasurement(
        config.rtt(), config.groups(), config.prefixes(), wiring.clock(), wiring.localSlas());
  }

  private static void checkGroups(List<Group> groups, TofinoLimits limits) throws ConfigException {
    if (!groups.isEmpty()) {
      limits.checkProfile(Profile.COMBINED, "groups");
      limits.require(
          groups.size() <= MAX_TOFINO_GROUPS,
          "groups",
          "may list at most " + MAX_TOFINO_GROUPS + " groups");
      limits.require(
          groups.stream().mapToInt(group -> group.prefixes().size()).sum() <= MAX_TOFINO_PREFIXES,
          "groups",
          "may have at most " + MAX_TOFINO_PREFIXES + " prefixes in total");
    }
  }
}
