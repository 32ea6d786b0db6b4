package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.google.common.base.Splitter;
import java.util.Map;
import java.util.Properties;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Prepares system properties such as {@code -Ddw.groups[0].name=east} for Dropwizard, which needs
 * the exact spelling of a key, and cannot add an item to a list.
 *
 * @param flags the keys that command-line options such as {@code --local-networks} set; they are
 *     applied last
 */
record Overrides(
    Properties properties, Map<String, String> flags, JsonNode defaults, Variables variables) {
  private static final Pattern PROPERTY = Pattern.compile("(?:dw|p4pulse\\.config)\\.(.*)");
  private static final Pattern STEP = Pattern.compile("(.*?)(?:\\[([0-9]{1,6})])?");

  /** Passes each key and value to Dropwizard, in the order of the property names. */
  void apply(ConfigTree tree, BiConsumer<String, String> dropwizard) throws ConfigException {
    for (String property : new TreeSet<>(properties.stringPropertyNames())) {
      Matcher name = PROPERTY.matcher(property);
      if (name.matches()) {
        KeyLines.Place flag = new KeyLines.Place("-D" + property, 0);
        String key = resolve(name.group(1), tree, flag);
        tree.lines().replace(key, flag);
        dropwizard.accept(key, variables.expandHome(key, properties.getProperty(property), flag));
      }
    }
    flags.forEach(
        (key, value) -> {
          tree.lines()
              .replace(
                  key, new KeyLines.Place("--" + key.replace(".file", "").replace('_', '-'), 0));
          dropwizard.accept(key, value);
        });
  }

  private String resolve(String name, ConfigTree tree, KeyLines.Place flag) throws ConfigException {
    String key = "";
    JsonNode shape = defaults;
    for (String text : Splitter.on('.').split(name)) {
      if (!shape.isObject()) {
        throw flag.error(
            key,
            shape.isArray()
                ? "is a list; select an item with an index such as [0]"
                : "is a single value, and has no keys below it");
      }
      Matcher step = STEP.matcher(text);
      String known = Defaults.nameIn(shape, key, step.matches() ? step.group(1) : "", flag);
      key = KeyLines.child(key, known);
      shape = shape.get(known);
      tree.lines().putIfAbsent(key, flag);
      if (step.group(2) != null) {
        int index = Integer.parseInt(step.group(2));
        if (!(tree.at(key) instanceof ArrayNode list) || index > list.size()) {
          throw flag.error(key, "is not a list of " + index + " or more items");
        }
        shape = shape.isEmpty() ? list.nullNode() : shape.get(0);
        if (index == list.size()) {
          list.add(shape.<JsonNode>deepCopy());
        }
        key += "[" + index + "]";
        tree.lines().putIfAbsent(key, flag);
      }
    }
    if (shape.isObject() || shape.path(0).isObject()) {
      throw flag.error(key, "is a section, not a single value; set one of its keys");
    }
    return key;
  }
}
