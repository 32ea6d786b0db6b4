package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;

/** A file laid over the defaults, while its values are still text. Keys read as in messages. */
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

  /** Does nothing where the key's section is absent, as in an item of an empty list. */
  public void set(String key, Object value) {
    int dot = key.lastIndexOf('.');
    if (at(key.substring(0, dot)) instanceof ObjectNode section) {
      section.put(key.substring(dot + 1), value.toString());
    }
  }

  /** The same, unless the file gives the key. */
  public void setDefault(String key, Object value) {
    if (!lines.has(key)) {
      set(key, value);
    }
  }

  /** For a list whose default item only gives the shape of an item. */
  public void emptyByDefault(String key) {
    if (!lines.has(key)) {
      ((ArrayNode) at(key)).removeAll();
    }
  }

  /** Turns a probability of {@code auto} into 1, from which tuning starts. Says whether it did. */
  public boolean takeAuto(String key) {
    boolean isAuto = is(key, "auto");
    if (isAuto) {
      set(key, 1);
    }
    return isAuto;
  }

  /** Takes a list of two plain values, such as {@code [1, 2]}, for a list of that one pair. */
  void allowLonePair(String key) {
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
