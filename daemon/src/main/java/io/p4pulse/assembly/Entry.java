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

/** All that the rest of p4pulse must know of one measurement. {@link Catalogue} lists them. */
interface Entry {
  /** Its own config keys, if it has any. */
  default Optional<Section> section() {
    return Optional.empty();
  }

  /** Sets the defaults that depend on other keys. */
  default void fillDefaults(ConfigTree tree) throws ConfigException {}

  /** Checks the rules that span several keys. */
  default void check(Config config, KeyLines lines) throws ConfigException {}

  /** Turns it on or off as the profile demands, and sets the compiled sizes. */
  default void fillTofinoDefaults(ConfigTree tree, Profile profile) {}

  /** Refuses what the Tofino programs cannot do. */
  void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException;

  /** Whether it needs other switches' agents, and so has no place in {@code analyze}. */
  default boolean spansSwitches() {
    return false;
  }

  /**
   * All that {@link #build} reads. A reload keeps the running measurement while these are equal.
   */
  List<?> inputs(Config config);

  /** Its keys whose change needs a restart. The rest reload. */
  default List<String> restartKeys(Config running, Config wanted) {
    return List.of();
  }

  Measurement build(Config config, Wiring wiring);
}
