package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * Lays a file over the defaults, which also say which keys exist and what shape each has. Values
 * stay text, so that YAML's guesses (octal, base 60) never change one.
 */
final class Overlay {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;
  // Aliases can make a section merge itself, or multiply.
  private static final int MAX_MERGES = 64;

  private final KeyLines lines;
  private int merges;

  Overlay(KeyLines lines) {
    this.lines = lines;
  }

  JsonNode apply(JsonNode defaults, Node given, String key) throws ConfigException {
    if (defaults.isObject()) {
      return section(defaults, given, key);
    }
    return defaults.isArray() ? list(defaults, given, key) : scalar(given, key);
  }

  private JsonNode section(JsonNode defaults, Node given, String key) throws ConfigException {
    ObjectNode merged = defaults.deepCopy();
    for (var entry : entries(given, key).entrySet()) {
      String name = entry.getKey();
      String child = KeyLines.child(key, name);
      int line = YamlText.line(entry.getValue().getKeyNode());
      if (!defaults.has(name)) {
        throw lines.errorAt(line, child, "unknown key; " + hint(name, defaults));
      }
      Node value = entry.getValue().getValueNode();
      if (!value.getTag().equals(Tag.NULL)) {
        lines.put(child, line);
        merged.set(name, apply(defaults.get(name), value, child));
      }
    }
    return merged;
  }

  private Map<String, NodeTuple> entries(Node given, String key) throws ConfigException {
    if (!(given instanceof MappingNode mapping)) {
      throw lines.errorAt(YamlText.line(given), key, "must hold keys, written as `key: value`");
    }
    Map<String, NodeTuple> own = new LinkedHashMap<>();
    List<Node> bases = new ArrayList<>();
    for (NodeTuple tuple : mapping.getValue()) {
      Node name = tuple.getKeyNode();
      if (name.getTag().equals(Tag.MERGE)) {
        Node base = tuple.getValueNode();
        bases.addAll(base instanceof SequenceNode several ? several.getValue() : List.of(base));
      } else if (name instanceof ScalarNode text) {
        NodeTuple earlier = own.put(text.getValue(), tuple);
        if (earlier != null) {
          throw lines.errorAt(
              YamlText.line(name),
              KeyLines.child(key, text.getValue()),
              "given twice; the first is on line " + YamlText.line(earlier.getKeyNode()));
        }
      } else {
        throw lines.errorAt(YamlText.line(name), key, "a key must be a plain name");
      }
    }
    for (Node base : bases) {
      if (++merges > MAX_MERGES) {
        throw lines.errorAt(YamlText.line(given), key, "more than " + MAX_MERGES + " merges");
      }
      entries(base, key).forEach(own::putIfAbsent);
    }
    return own;
  }

  // An item takes its defaults from the first default item. Without one it is a value or a tuple.
  private JsonNode list(JsonNode defaults, Node given, String key) throws ConfigException {
    if (!(given instanceof SequenceNode sequence)) {
      throw lines.error(key, "must be a list, written as [first, second]");
    }
    ArrayNode items = NODES.arrayNode();
    for (Node item : sequence.getValue()) {
      String child = key + "[" + items.size() + "]";
      lines.put(child, YamlText.line(item));
      if (!defaults.isEmpty()) {
        items.add(apply(defaults.get(0), item, child));
      } else if (item instanceof SequenceNode tuple) {
        ArrayNode values = items.addArray();
        for (Node value : tuple.getValue()) {
          values.add(scalar(value, child));
        }
      } else {
        items.add(scalar(item, child));
      }
    }
    return items;
  }

  private JsonNode scalar(Node given, String key) throws ConfigException {
    if (given instanceof ScalarNode scalar) {
      return NODES.textNode(scalar.getValue());
    }
    throw lines.error(key, "must be a single value; quote it if it holds brackets or colons");
  }

  private static String hint(String name, JsonNode section) {
    List<String> known = Lists.newArrayList(section.fieldNames());
    LevenshteinDistance near = new LevenshteinDistance(2);
    return known.stream()
        .filter(candidate -> near.apply(candidate, name.toLowerCase(Locale.ROOT)) >= 0)
        .findFirst()
        .map(candidate -> "did you mean " + candidate + "?")
        .orElse("the keys here are " + String.join(", ", known));
  }
}
