package io.p4pulse.config;

import io.p4pulse.Internal;
import java.util.List;
import java.util.ServiceLoader;

/**
 * What the measurements and the targets add to the config. Their catalogue builds on this package,
 * so it is found as a service and not imported.
 */
public interface ConfigRules {
  List<Section> sections();

  /** Sets the defaults that depend on other keys. */
  void fillDefaults(ConfigTree tree) throws ConfigException;

  /** Checks the rules that span several keys. */
  void check(Config config, KeyLines lines) throws ConfigException;

  /** The keys of the sections whose change a running agent cannot take up. */
  List<String> restartKeys(Config running, Config wanted);

  /** Reads the files that a valid config names. Each result becomes a further section. */
  @Internal
  default List<Object> readFiles(Config config, KeyLines lines) throws ConfigException {
    return List.of();
  }

  static ConfigRules load() {
    return ServiceLoader.load(ConfigRules.class, ConfigRules.class.getClassLoader())
        .findFirst()
        .orElseThrow();
  }
}
