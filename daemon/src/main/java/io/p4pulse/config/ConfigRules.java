package io.p4pulse.config;

import io.p4pulse.Internal;
import java.util.List;
import java.util.ServiceLoader;

/**
 * The config sections and validation rules that the measurements and the targets add. The catalogue
 * that implements this interface depends on this package, so it is loaded through {@link
 * ServiceLoader} instead of being imported.
 */
public interface ConfigRules {
  List<Section> sections();

  /** Sets the defaults that depend on other keys. */
  void fillDefaults(ConfigTree tree) throws ConfigException;

  /** Checks the rules that involve several keys. */
  void check(Config config, KeyLines lines) throws ConfigException;

  /**
   * Returns the changed keys of the measurements' sections that take effect only after a restart.
   */
  List<String> restartKeys(Config running, Config wanted);

  /** Reads the files that a valid config refers to. Each result becomes an additional section. */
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
