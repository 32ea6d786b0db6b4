package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Splitter;
import java.util.List;
import java.util.Properties;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.nodes.Node;

/** Sets keys from system properties, written as Dropwizard's: {@code -Ddw.groups[0].name=east}. */
final class Overrides {
  private static final Pattern PROPERTY = Pattern.compile("(?:dw|p4pulse\\.config)\\.(.*)");
  private static final Pattern STEP = Pattern.compile("(.*?)(?:\\[([0-9]{1,6})])?");

  private final KeyLines lines;
  private final KeyLines.Place place;
  private final Overlay overlay;
  private final Node value;

  private Overrides(String property, String text, KeyLines lines, Variables variables) {
    this.lines = lines;
    KeyLines.Place flag = new KeyLines.Place("-D" + property, 0);
    place = flag;
    overlay = new Overlay(lines, variables, node -> flag);
    value = Overlay.text(text, null);
  }

  static void apply(
      Properties properties,
      ObjectNode root,
      JsonNode defaults,
      KeyLines lines,
      Variables variables)
      throws ConfigException {
    for (String property : new TreeSet<>(properties.stringPropertyNames())) {
      Matcher key = PROPERTY.matcher(property);
      if (key.matches()) {
        new Overrides(property, properties.getProperty(property), lines, variables)
            .set(root, defaults, Splitter.on('.').splitToList(key.group(1)), "");
      }
    }
  }

  private JsonNode set(JsonNode present, JsonNode defaults, List<String> steps, String key)
      throws ConfigException {
    if (steps.isEmpty()) {
      lines.forgetItems(key);
      lines.put(key, place);
      return overlay.apply(defaults, value, key);
    }
    if (!(present instanceof ObjectNode section)) {
      throw lines.errorAt(
          place, key, present.isArray() ? "is a list; name an item, as in [0]" : "holds no keys");
    }
    Matcher step = STEP.matcher(steps.get(0));
    String name = overlay.nameIn(defaults, step.matches() ? step.group(1) : "", key, value);
    String child = KeyLines.child(key, name);
    List<String> rest = steps.subList(1, steps.size());
    note(child);
    return step.group(2) == null
        ? section.set(name, set(section.get(name), defaults.get(name), rest, child))
        : section.set(
            name,
            setItem(
                section.get(name),
                defaults.get(name),
                Integer.parseInt(step.group(2)),
                rest,
                child));
  }

  private JsonNode setItem(
      JsonNode present, JsonNode defaults, int index, List<String> rest, String key)
      throws ConfigException {
    if (!(present instanceof ArrayNode list) || index > list.size()) {
      throw lines.errorAt(place, key, "is no list of " + index + " or more items");
    }
    JsonNode shape = defaults.isEmpty() ? NullNode.instance : defaults.get(0);
    if (index == list.size()) {
      list.add(shape.<JsonNode>deepCopy());
    }
    String item = key + "[" + index + "]";
    note(item);
    list.set(index, set(list.get(index), shape, rest, item));
    return list;
  }

  private void note(String key) {
    if (!lines.has(key)) {
      lines.put(key, place);
    }
  }
}
