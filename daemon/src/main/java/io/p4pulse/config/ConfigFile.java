package io.p4pulse.config;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.yaml.snakeyaml.Yaml;

/** A valid config, and the lines that it came from. */
public record ConfigFile(Config config, KeyLines lines) {
  public static ConfigFile read(Path file) throws ConfigException {
    return parse(file.toString(), YamlText.read(file));
  }

  /** The name is for messages. */
  public static ConfigFile parse(String name, byte[] content) throws ConfigException {
    return parse(name, content, System.getenv(), System.getProperties());
  }

  static ConfigFile parse(
      String name, byte[] content, Map<String, String> environment, Properties overrides)
      throws ConfigException {
    ConfigRules rules = ConfigRules.load();
    KeyLines lines = new KeyLines(name);
    Variables variables = new Variables(environment);
    ObjectNode defaults = defaults(rules.sections());
    ObjectNode root = defaults.deepCopy();
    var document = YamlText.parse(content, variables, lines);
    if (document.isPresent()) {
      Overlay overlay = new Overlay(lines, variables, node -> lines.at(YamlText.line(node)));
      root = (ObjectNode) overlay.apply(defaults, document.get(), "");
    }
    Overrides.apply(overrides, root, defaults, lines, variables);
    ConfigTree tree = new ConfigTree(root, lines);
    fillDefaults(tree);
    rules.fillDefaults(tree);
    Config config = new Binder(lines).bind(root, rules.sections());
    CrossChecks.check(config, lines);
    rules.check(config, lines);
    return new ConfigFile(config, lines);
  }

  /**
   * The same measurements for a capture. The switch that the config names, and its sink, are left
   * alone.
   */
  public ConfigFile onEmbeddedSwitch() throws ConfigException {
    SwitchSettings device = config.device();
    if (device.kind() == SwitchSettings.Kind.SOFTWARE) {
      return this;
    }
    String noPath =
        "a capture has no ports, so no path leads through it; remove this for --capture";
    lines.require(config.finecomb().links().isEmpty(), "finecomb.links", noPath);
    lines.require(config.rodic().flows().isEmpty(), "rodic.flows", noPath);
    lines.warn(
        "switch.kind", "with --capture the embedded switch stands in, and no reports are written");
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

  /** Every key has its default. */
  public static Config ofDefaults() {
    try {
      return parse("defaults", new byte[0], Map.of(), new Properties()).config();
    } catch (ConfigException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Every key, with its default. */
  static ObjectNode defaults(List<Section> sections) {
    ObjectMapper mapper = new ObjectMapper();
    try (InputStream in = ConfigFile.class.getResourceAsStream("/p4pulse/defaults.yaml")) {
      ObjectNode root = mapper.valueToTree(new Yaml().load(requireNonNull(in)));
      for (Section section : sections) {
        root.set(section.key(), mapper.valueToTree(new Yaml().load(section.defaults())));
      }
      return root;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void fillDefaults(ConfigTree tree) {
    boolean isRemote =
        Stream.of("address", "thrift_address", "port_pairs", "role")
                .anyMatch(key -> tree.lines().has("switch." + key))
            || tree.is("switch.access", "observe");
    tree.setDefault(
        "switch.kind", tree.lines().has("tofino") ? "tofino" : isRemote ? "bmv2" : "software");
    tree.setDefault("switch.clock_tick", tree.is("switch.kind", "bmv2") ? "1us" : "1ns");
    tree.emptyByDefault("groups");
    tree.emptyByDefault("tofino.ports");
  }
}
