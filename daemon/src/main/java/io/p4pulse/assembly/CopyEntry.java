package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.copies.CopyFilter;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.target.tofino.Profile;
import java.util.List;
import java.util.Optional;

/** The catalogue entry of the filter for duplicate packets from a mirror port. */
final class CopyEntry implements Entry {
  @Override
  public Optional<Section> section() {
    String defaults =
        """
        enabled: true
        window: 5ms
        slots_per_stage: 16384
        """;
    return Optional.of(new Section("copies", CopySettings.class, defaults));
  }

  @Override
  public void fillTofinoDefaults(ConfigTree tree, Profile profile) {
    tree.setDefault("copies.enabled", false);
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    limits.require(
        !config.copies().enabled(),
        "copies.enabled",
        "the filter for duplicate packets is not available");
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.copies());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new CopyFilter(config.copies());
  }
}
