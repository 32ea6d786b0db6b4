package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Lists;
import com.google.common.io.Resources;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.yaml.snakeyaml.Yaml;

/**
 * The default of every key. The defaults also define which keys exist, and whether each one is a
 * value, a list or a section.
 */
final class Defaults {
  private Defaults() {}

  static ObjectNode of(List<Section> sections) {
    ObjectMapper mapper = new ObjectMapper();
    try (InputStream in =
        Resources.getResource(Defaults.class, "/p4pulse/defaults.yaml").openStream()) {
      ObjectNode root = mapper.valueToTree(new Yaml().load(in));
      for (Section section : sections) {
        root.set(section.key(), mapper.valueToTree(new Yaml().load(section.defaults())));
      }
      return root;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sets the general defaults that depend on other keys. */
  static void fillDependent(ConfigTree tree) {
    boolean isRemote =
        Stream.of("address", "thrift_address", "port_pairs", "role")
                .anyMatch(key -> tree.lines().has("switch." + key))
            || tree.is("switch.access", "observe");
    tree.setDefault(
        "switch.kind", tree.lines().has("tofino") ? "tofino" : isRemote ? "bmv2" : "software");
    tree.setDefault("switch.clock_tick", tree.is("switch.kind", "bmv2") ? "1us" : "1ns");
    tree.emptyByDefault("groups");
    tree.emptyByDefault("tofino.ports");
    tree.allowSinglePair("switch.port_pairs");
  }

  /**
   * Returns the standard spelling of a key in a section, ignoring letter case, hyphens and
   * underscores. For an unknown key, the error suggests a similar key or lists the valid ones.
   */
  static String nameIn(JsonNode section, String sectionKey, String name, KeyLines.Place place)
      throws ConfigException {
    List<String> known = Lists.newArrayList(section.fieldNames());
    for (String candidate : known) {
      if (normalize(candidate).equals(normalize(name))) {
        return candidate;
      }
    }
    LevenshteinDistance distance = new LevenshteinDistance(2);
    String hint =
        known.stream()
            .filter(candidate -> distance.apply(candidate, name.toLowerCase(Locale.ROOT)) >= 0)
            .findFirst()
            .map(candidate -> "did you mean " + candidate + "?")
            .orElse("the valid keys here are " + String.join(", ", known));
    throw place.error(KeyLines.child(sectionKey, name), "unknown key; " + hint);
  }

  private static String normalize(String name) {
    return name.replace("_", "").replace("-", "").toLowerCase(Locale.ROOT);
  }
}
