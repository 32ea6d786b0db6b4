package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import io.p4pulse.measure.Network;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions;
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
  private static final Pattern PATH_KEYS =
      Pattern.compile("(.*[._])?(file|directory|certificate|key|ca|capture|compiled)");
  private static final Pattern PREFIX_LISTS = Pattern.compile("local_networks|.*\\.prefixes");
  private static final String PAIRS = "switch.port_pairs";
  private static final JsonNode FILE_ITEM = NODES.objectNode().putNull("file");

  private final KeyLines lines;
  private final Variables variables;
  private final Function<Node, KeyLines.Place> places;
  private int merges;

  Overlay(KeyLines lines, Variables variables, Function<Node, KeyLines.Place> places) {
    this.lines = lines;
    this.variables = variables;
    this.places = places;
  }

  JsonNode apply(JsonNode defaults, Node given, String key) throws ConfigException {
    if (defaults.isObject()) {
      return section(defaults, given, key);
    }
    return defaults.isArray() ? list(defaults, given, key) : scalar(given, key);
  }

  /** The section's own spelling of a name, whatever its letter case, hyphens and underscores. */
  String nameIn(JsonNode section, String name, String key, Node at) throws ConfigException {
    List<String> known = Lists.newArrayList(section.fieldNames());
    for (String candidate : known) {
      if (bare(candidate).equals(bare(name))) {
        return candidate;
      }
    }
    LevenshteinDistance near = new LevenshteinDistance(2);
    String hint =
        known.stream()
            .filter(candidate -> near.apply(candidate, name.toLowerCase(Locale.ROOT)) >= 0)
            .findFirst()
            .map(candidate -> "did you mean " + candidate + "?")
            .orElse("the keys here are " + String.join(", ", known));
    throw error(at, KeyLines.child(key, name), "unknown key; " + hint);
  }

  static Node text(String value, @Nullable Node like) {
    return new ScalarNode(
        Tag.STR,
        value,
        like == null ? null : like.getStartMark(),
        null,
        DumperOptions.ScalarStyle.PLAIN);
  }

  private JsonNode section(JsonNode defaults, Node given, String key) throws ConfigException {
    ObjectNode merged = defaults.deepCopy();
    for (var entry : entries(defaults, given, key).entrySet()) {
      String child = KeyLines.child(key, entry.getKey());
      Node value = entry.getValue().getValueNode();
      if (!isEmpty(value, child)) {
        lines.put(child, places.apply(entry.getValue().getKeyNode()));
        merged.set(entry.getKey(), apply(defaults.get(entry.getKey()), value, child));
      }
    }
    return merged;
  }

  private Map<String, NodeTuple> entries(JsonNode defaults, Node given, String key)
      throws ConfigException {
    if (!(given instanceof MappingNode mapping)) {
      throw error(given, key, "must hold keys, written as `key: value`");
    }
    Map<String, NodeTuple> own = new LinkedHashMap<>();
    List<Node> bases = new ArrayList<>();
    for (NodeTuple tuple : mapping.getValue()) {
      Node name = tuple.getKeyNode();
      if (name.getTag().equals(Tag.MERGE)) {
        Node base = tuple.getValueNode();
        bases.addAll(base instanceof SequenceNode several ? several.getValue() : List.of(base));
      } else if (name instanceof ScalarNode text) {
        String known = nameIn(defaults, expand(text, key), key, name);
        NodeTuple earlier = own.put(known, tuple);
        if (earlier != null) {
          throw error(
              name,
              KeyLines.child(key, known),
              "given twice; the first is on line " + YamlText.line(earlier.getKeyNode()));
        }
      } else {
        throw error(name, key, "a key must be a plain name");
      }
    }
    for (Node base : bases) {
      if (++merges > MAX_MERGES) {
        throw error(given, key, "more than " + MAX_MERGES + " merges");
      }
      entries(defaults, base, key).forEach(own::putIfAbsent);
    }
    return own;
  }

  // An item takes its defaults from the first default item. Without one it is a value or a tuple.
  private JsonNode list(JsonNode defaults, Node given, String key) throws ConfigException {
    List<Node> found = itemsOf(given, key);
    if (key.equals(PAIRS)
        && found.size() == 2
        && found.stream().allMatch(ScalarNode.class::isInstance)) {
      found =
          List.of(
              new SequenceNode(
                  Tag.SEQ, true, found, given.getStartMark(), null, DumperOptions.FlowStyle.FLOW));
    }
    ArrayNode items = NODES.arrayNode();
    for (Node item : found) {
      String child = key + "[" + items.size() + "]";
      lines.put(child, places.apply(item));
      if (!defaults.isEmpty()) {
        items.add(apply(defaults.get(0), item, child));
      } else if (item instanceof SequenceNode tuple) {
        ArrayNode values = items.addArray();
        for (Node value : tuple.getValue()) {
          values.add(scalar(value, child));
        }
      } else if (item instanceof MappingNode && PREFIX_LISTS.matcher(key).matches()) {
        addFile(section(FILE_ITEM, item, child).get("file"), key, items);
      } else {
        items.add(scalar(item, child));
      }
    }
    return items;
  }

  // One item may stand for a list, and so may values with commas between them.
  private List<Node> itemsOf(Node given, String key) throws ConfigException {
    if (given instanceof ScalarNode scalar) {
      return Splitter.on(',')
          .trimResults()
          .splitToStream(expand(scalar, key))
          .map(value -> text(value, given))
          .toList();
    }
    return given instanceof SequenceNode sequence ? sequence.getValue() : List.of(given);
  }

  private void addFile(JsonNode name, String key, ArrayNode items) throws ConfigException {
    String item = key + "[" + items.size() + "].file";
    lines.require(name.isTextual() && !name.asText().contains("\0"), item, "is not a path");
    Path path = Path.of(name.asText());
    lines.addFile(path);
    try {
      PrefixFile.read(path)
          .forEach(
              (prefix, line) -> {
                lines.put(key + "[" + items.size() + "]", new KeyLines.Place(name.asText(), line));
                items.add(prefix);
              });
    } catch (IOException e) {
      throw lines.error(item, path + " " + e.getMessage());
    }
    lines.require(
        items.size() <= Network.MAX_LISTED,
        key,
        "must list at most " + Network.MAX_LISTED + " prefixes");
  }

  private JsonNode scalar(Node given, String key) throws ConfigException {
    if (!(given instanceof ScalarNode scalar)) {
      throw lines.error(key, "must be a single value; quote it if it holds brackets or colons");
    }
    String value = expand(scalar, key);
    try {
      return NODES.textNode(PATH_KEYS.matcher(key).matches() ? variables.expandHome(value) : value);
    } catch (IllegalArgumentException e) {
      throw error(given, key, String.valueOf(e.getMessage()));
    }
  }

  // `${NAME:-}` leaves a key at its default, as no value does.
  private boolean isEmpty(Node value, String key) throws ConfigException {
    return value.getTag().equals(Tag.NULL)
        || (value instanceof ScalarNode text
            && !text.getValue().isEmpty()
            && expand(text, key).isEmpty());
  }

  private String expand(ScalarNode text, String key) throws ConfigException {
    try {
      return variables.expand(text.getValue());
    } catch (IllegalArgumentException e) {
      throw error(text, key, String.valueOf(e.getMessage()));
    }
  }

  private ConfigException error(Node at, String key, String reason) {
    return lines.errorAt(places.apply(at), key, reason);
  }

  private static String bare(String name) {
    return name.replace("_", "").replace("-", "").toLowerCase(Locale.ROOT);
  }
}
