package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.target.tofino.Profile;
import java.util.List;
import java.util.Optional;

/**
 * Everything that the rest of p4pulse needs to know about one measurement: its config keys, their
 * validation, and how to build it. {@link Catalogue} lists the entries.
 */
interface Entry {
  /** Returns the measurement's config section, if it has one. */
  default Optional<Section> section() {
    return Optional.empty();
  }

  /** Sets the defaults that depend on other keys. */
  default void fillDefaults(ConfigTree tree) throws ConfigException {}

  /** Checks the rules that involve several keys. */
  default void check(Config config, KeyLines lines) throws ConfigException {}

  /**
   * Sets the defaults for Tofino: whether the profile has this measurement, and its compiled sizes.
   */
  default void fillTofinoDefaults(ConfigTree tree, Profile profile) {}

  /** Rejects the settings that the Tofino programs do not support. */
  void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException;

  /**
   * Whether the measurement needs the agents of other switches. If so, {@code analyze} skips it.
   */
  default boolean spansSwitches() {
    return false;
  }

  /**
   * Returns every setting that {@link #build} reads. A reload keeps the running measurement if
   * these settings are unchanged.
   */
  List<?> inputs(Config config);

  /** Returns the measurement's changed keys that need a restart. A reload applies all others. */
  default List<String> restartKeys(Config running, Config wanted) {
    return List.of();
  }

  Measurement build(Config config, Wiring wiring);
}
