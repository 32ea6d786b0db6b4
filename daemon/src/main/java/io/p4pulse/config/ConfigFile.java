package io.p4pulse.config;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.p4pulse.Internal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;

/** A validated config, together with the file and line of each of its keys. */
public record ConfigFile(Config config, KeyLines lines) {
  public static ConfigFile read(Path file) throws ConfigException {
    return parse(file.toString(), YamlText.read(file));
  }

  /** Parses and validates a config. The name identifies the file in messages. */
  public static ConfigFile parse(String name, byte[] content) throws ConfigException {
    return parse(name, content, Map.of());
  }

  /** Parses and validates a config, in which command-line options override the given keys. */
  @Internal
  public static ConfigFile parse(String name, byte[] content, Map<String, String> flags)
      throws ConfigException {
    return parse(name, content, System.getenv(), System.getProperties(), flags);
  }

  static ConfigFile parse(
      String name, byte[] content, Map<String, String> environment, Properties overrides)
      throws ConfigException {
    return parse(name, content, environment, overrides, Map.of());
  }

  private static ConfigFile parse(
      String name,
      byte[] content,
      Map<String, String> environment,
      Properties overrides,
      Map<String, String> flags)
      throws ConfigException {
    ConfigRules rules = ConfigRules.load();
    KeyLines lines = new KeyLines(name);
    Variables variables = new Variables(environment);
    ObjectNode defaults = defaults(rules.sections());
    Config config =
        new ConfigFactory(rules, lines, new Overrides(overrides, flags, defaults, variables))
            .load(new TolerantSource(content, defaults, variables, lines), name);
    CrossChecks.check(config, lines);
    rules.check(config, lines);
    List<Object> sections = new ArrayList<>(config.sections().values());
    sections.addAll(rules.readFiles(config, lines));
    return new ConfigFile(config.with(sections), lines);
  }

  /**
   * Returns a config that runs the same measurements on the embedded switch, for a capture. The
   * switch and the report sink that this config names are not used.
   */
  public ConfigFile onEmbeddedSwitch() throws ConfigException {
    SwitchSettings device = config.device();
    if (device.kind() == SwitchSettings.Kind.SOFTWARE) {
      return this;
    }
    String noPath =
        "a capture has no ports, so links and flows cannot be measured in it; remove this key to"
            + " use --capture or --interface";
    lines.require(config.finecomb().links().isEmpty(), "finecomb.links", noPath);
    lines.require(config.rodic().flows().isEmpty(), "rodic.flows", noPath);
    lines.warn(
        "switch.kind",
        "with --capture or --interface, the embedded switch replaces the configured switch, and no"
            + " reports are written");
    return new ConfigFile(
        new Config(
            config.http(),
            config.stateDirectory(),
            SwitchSettings.embedded(device.pollInterval(), device.truncatedFrames()),
            config.localNetworks(),
            config.prefixes(),
            config.groups(),
            config.peers(),
            config.tofino(),
            ReportSettings.NONE,
            config.sections()),
        lines);
  }

  /** Returns the config in which every key has its default. */
  public static Config ofDefaults() {
    try {
      return parse("defaults", new byte[0], Map.of(), new Properties()).config();
    } catch (ConfigException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Returns a tree of all keys and their defaults. */
  static ObjectNode defaults(List<Section> sections) {
    return Defaults.of(sections);
  }
}
