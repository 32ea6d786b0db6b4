package io.p4pulse.config;

import static org.yaml.snakeyaml.DumperOptions.ScalarStyle.PLAIN;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Splitter;
import io.dropwizard.configuration.ConfigurationSourceProvider;
import io.p4pulse.measure.Network;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * Converts a config file into one regular form for Dropwizard, however the file was typed. The file
 * is merged with the defaults, keys get their standard spelling, and variables, aliases and files
 * of prefixes are expanded. Values stay text, so that YAML's implicit types (octal, base 60) never
 * change a value. The line of each key is recorded for error messages.
 */
final class TolerantSource implements ConfigurationSourceProvider {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;
  // With YAML aliases, a section can merge itself or cause an exponential number of merges.
  private static final int MAX_MERGES = 64;
  private static final Pattern PREFIX_LISTS = Pattern.compile("local_networks|.*\\.prefixes");
  private static final JsonNode FILE_ITEM = NODES.objectNode().putNull("file");

  private final byte[] content;
  private final JsonNode rootDefaults;
  private final Variables variables;
  private final KeyLines lines;
  private int merges;

  TolerantSource(byte[] content, JsonNode defaults, Variables variables, KeyLines lines) {
    this.content = content;
    rootDefaults = defaults;
    this.variables = variables;
    this.lines = lines;
  }

  /**
   * An error in the file is thrown as an IOException whose cause is the {@link ConfigException}.
   */
  @Override
  public InputStream open(String name) throws IOException {
    try {
      Optional<Node> document = YamlText.parse(content, variables, lines);
      JsonNode root = document.isEmpty() ? rootDefaults : apply(rootDefaults, document.get(), "");
      return new ByteArrayInputStream(new ObjectMapper().writeValueAsBytes(root));
    } catch (ConfigException e) {
      throw new IOException(e);
    }
  }

  private JsonNode apply(JsonNode defaults, Node given, String key) throws ConfigException {
    if (defaults.isObject()) {
      return section(defaults, given, key);
    }
    return defaults.isArray() ? list(defaults, given, key) : scalar(given, key);
  }

  private JsonNode section(JsonNode defaults, Node given, String key) throws ConfigException {
    ObjectNode merged = defaults.deepCopy();
    for (var entry : entries(defaults, given, key).entrySet()) {
      String child = KeyLines.child(key, entry.getKey());
      Node value = entry.getValue().getValueNode();
      if (!isEmpty(value, child)) {
        lines.put(child, placeOf(entry.getValue().getKeyNode()));
        merged.set(entry.getKey(), apply(defaults.get(entry.getKey()), value, child));
      }
    }
    return merged;
  }

  private Map<String, NodeTuple> entries(JsonNode defaults, Node given, String key)
      throws ConfigException {
    if (!(given instanceof MappingNode mapping)) {
      throw error(given, key, "must be a section of keys, each written as `key: value`");
    }
    Map<String, NodeTuple> own = new LinkedHashMap<>();
    List<Node> bases = new ArrayList<>();
    for (NodeTuple tuple : mapping.getValue()) {
      Node name = tuple.getKeyNode();
      if (name.getTag().equals(Tag.MERGE)) {
        Node base = tuple.getValueNode();
        bases.addAll(base instanceof SequenceNode several ? several.getValue() : List.of(base));
      } else if (name instanceof ScalarNode text) {
        String known = Defaults.nameIn(defaults, key, expand(text, key), placeOf(name));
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
        throw error(given, key, "more than " + MAX_MERGES + " YAML merges (<<)");
      }
      entries(defaults, base, key).forEach(own::putIfAbsent);
    }
    return own;
  }

  // An item takes its defaults from the first item of the default list. If that list is empty, an
  // item is a value, a tuple of values or a file of prefixes.
  private JsonNode list(JsonNode defaults, Node given, String key) throws ConfigException {
    ArrayNode items = NODES.arrayNode();
    for (Node item : itemsOf(given, key)) {
      String child = key + "[" + items.size() + "]";
      lines.put(child, placeOf(item));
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

  // A single item is accepted in place of a list, and so are values separated by commas.
  private List<Node> itemsOf(Node given, String key) throws ConfigException {
    if (given instanceof ScalarNode scalar) {
      return Splitter.on(',')
          .trimResults()
          .splitToStream(expand(scalar, key))
          .<Node>map(value -> new ScalarNode(Tag.STR, value, given.getStartMark(), null, PLAIN))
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
      PrefixEntries entries = PrefixFile.read(path);
      lines.addList(key, items.size(), name.asText(), entries);
      entries.lineOfPrefix().keySet().forEach(items::add);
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
      throw lines.error(
          key, "must be a single value; put it in quotes if it contains brackets or colons");
    }
    return NODES.textNode(variables.expandHome(key, expand(scalar, key), placeOf(given)));
  }

  // `${NAME:-}` leaves a key at its default if the variable is not set, just as an empty value
  // does.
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
    return placeOf(at).error(key, reason);
  }

  private KeyLines.Place placeOf(Node node) {
    return lines.at(YamlText.line(node));
  }
}
