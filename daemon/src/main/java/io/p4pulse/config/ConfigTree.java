package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;

/**
 * A config file merged with the defaults, while its values are still text. Keys are written as in
 * error messages, such as {@code delay.dns.fridges[0].slots}.
 */
public final class ConfigTree {
  private final JsonNode root;
  private final KeyLines lines;

  ConfigTree(JsonNode root, KeyLines lines) {
    this.root = root;
    this.lines = lines;
  }

  public KeyLines lines() {
    return lines;
  }

  /** Whether the key's value is this word, in any letter case. */
  public boolean is(String key, String word) {
    return at(key).asText().strip().equalsIgnoreCase(word);
  }

  /** The length of a list. */
  public int size(String key) {
    return at(key).size();
  }

  /** Sets a key. Does nothing if the key's section is absent, as for an item of an empty list. */
  public void set(String key, Object value) {
    int dot = key.lastIndexOf('.');
    if (at(key.substring(0, dot)) instanceof ObjectNode section) {
      section.put(key.substring(dot + 1), value.toString());
    }
  }

  /** Sets a key, unless the config gives it a value. */
  public void setDefault(String key, Object value) {
    if (!lines.has(key)) {
      set(key, value);
    }
  }

  /**
   * Empties a list unless the config sets it. This is for a list whose default item only describes
   * the keys of an item.
   */
  public void emptyByDefault(String key) {
    if (!lines.has(key)) {
      ((ArrayNode) at(key)).removeAll();
    }
  }

  /**
   * Replaces a probability of {@code auto} with 1, the value from which automatic tuning starts.
   * Returns whether the value was {@code auto}.
   */
  public boolean takeAuto(String key) {
    boolean isAuto = is(key, "auto");
    if (isAuto) {
      set(key, 1);
    }
    return isAuto;
  }

  /**
   * Treats a list of two plain values, such as {@code [1, 2]}, as a list that contains this one
   * pair.
   */
  void allowSinglePair(String key) {
    ArrayNode list = (ArrayNode) at(key);
    if (list.size() == 2 && list.get(0).isValueNode() && list.get(1).isValueNode()) {
      ArrayNode pair = list.deepCopy();
      list.removeAll().add(pair);
    }
  }

  JsonNode at(String key) {
    return root.at("/" + key.replaceAll("[.\\[]", "/").replace("]", ""));
  }
}
