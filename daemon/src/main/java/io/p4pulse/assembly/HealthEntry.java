package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.Section;
import io.p4pulse.exact.FollowedConnections;
import io.p4pulse.health.Directory;
import io.p4pulse.health.FindingSettings;
import io.p4pulse.health.HealthSettings;
import io.p4pulse.health.SwitchHealth;
import io.p4pulse.measure.Measurement;
import io.p4pulse.target.tofino.Profile;
import java.util.List;
import java.util.Optional;

/** The catalogue entry for the network RTT, the health of each prefix, and the findings. */
final class HealthEntry implements Entry {
  @Override
  public Optional<Section> section() {
    String defaults =
        """
        enabled: true
        slots: 65536
        buckets: 16384
        reports_per_second: 10000
        """;
    return Optional.of(new Section("health", HealthSettings.class, defaults));
  }

  @Override
  public void fillTofinoDefaults(ConfigTree tree, Profile profile) {
    tree.setDefault("health.enabled", profile == Profile.HEALTH);
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    if (config.section(HealthSettings.class).enabled()) {
      limits.checkProfile(Profile.HEALTH, "health.enabled");
      limits.require(
          !config.localNetworks().isEmpty(), "local_networks", "must be set to get findings");
      limits.require(
          config.prefixes().ipv6Length() <= 64, "prefixes.ipv6_length", "must be at most 64");
    }
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(
        config.section(HealthSettings.class),
        config.section(FindingSettings.class),
        config.section(Directory.class),
        config.groups(),
        config.prefixes(),
        config.localNetworks());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    SwitchHealth health =
        new SwitchHealth(
            config.section(HealthSettings.class),
            config.section(FindingSettings.class),
            config.section(Directory.class),
            config.prefixes(),
            config.localNetworks(),
            Tofino.isChosen(config),
            FollowedConnections.FACTORY,
            wiring.clock());
    health.countSlasIn(wiring.localSlas().sinkFor(config.groups(), config.localNetworks()));
    return health;
  }
}
