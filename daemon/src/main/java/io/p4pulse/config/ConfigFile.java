package io.p4pulse.config;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.yaml.snakeyaml.Yaml;

/** A valid config, and the lines that it came from. */
public record ConfigFile(Config config, KeyLines lines) {
  public static ConfigFile read(Path file) throws ConfigException {
    return parse(file.toString(), YamlText.read(file));
  }

  /** The name is for messages. */
  public static ConfigFile parse(String name, byte[] content) throws ConfigException {
    KeyLines lines = new KeyLines(name);
    JsonNode tree = defaults();
    var document = YamlText.parse(content, lines);
    if (document.isPresent()) {
      tree = new Overlay(lines).apply(tree, document.get(), "");
    }
    fillDependentDefaults((ObjectNode) tree.get("switch"), lines);
    if (tree.at("/switch/kind").asText().strip().equalsIgnoreCase("tofino")) {
      TofinoDefaults.fill(tree, lines);
    }
    // The default item of these lists only gives the shape of one.
    for (String list : List.of("groups", "finecomb.links", "rodic.flows", "tofino.ports")) {
      if (!lines.has(list)) {
        ((ArrayNode) tree.at("/" + list.replace('.', '/'))).removeAll();
      }
    }
    AutoValues.fill(tree, lines);
    Config config = new Binder().bind(tree, lines);
    CrossChecks.check(config, lines);
    return new ConfigFile(config, lines);
  }

  private static void fillDependentDefaults(ObjectNode device, KeyLines lines) {
    if (!lines.has("switch.kind")) {
      boolean isRemote =
          Stream.of("address", "thrift_address", "port_pairs", "role")
                  .anyMatch(key -> lines.has("switch." + key))
              || device.get("access").asText().strip().equalsIgnoreCase("observe");
      device.put("kind", lines.has("tofino") ? "tofino" : isRemote ? "bmv2" : "software");
    }
    if (!lines.has("switch.clock_tick")) {
      boolean isBmv2 = device.get("kind").asText().strip().equalsIgnoreCase("bmv2");
      device.put("clock_tick", isBmv2 ? "1us" : "1ns");
    }
  }

  private static JsonNode defaults() {
    try (InputStream in = ConfigFile.class.getResourceAsStream("/p4pulse/defaults.yaml")) {
      return new ObjectMapper().valueToTree(new Yaml().load(requireNonNull(in)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
