package io.p4pulse.config;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** Where each key of one file is, for messages. A key reads {@code delay.dns.fridges[0].slots}. */
public final class KeyLines {
  private final String file;
  private final Map<String, Integer> lines = new HashMap<>();

  KeyLines(String file) {
    this.file = file;
  }

  void put(String key, int line) {
    lines.put(key, line);
  }

  /** Whether the file gives the key a value. */
  public boolean has(String key) {
    return lines.containsKey(key);
  }

  /** Blames a key at its line. One that was left at its default is blamed at its section. */
  public ConfigException error(String key, String reason) {
    String known = key;
    while (!known.isEmpty() && !has(known)) {
      known =
          known.substring(0, Math.max(0, Math.max(known.lastIndexOf('.'), known.lastIndexOf('['))));
    }
    return errorAt(lines.getOrDefault(known, 1), key, reason);
  }

  /** Blames the key unless the rule holds. */
  public void require(boolean holds, String key, String otherwise) throws ConfigException {
    if (!holds) {
      throw error(key, otherwise);
    }
  }

  public void requirePositive(Duration duration, String key) throws ConfigException {
    require(!duration.isZero(), key, "must be longer than 0");
  }

  ConfigException errorAt(int line, String key, String reason) {
    String text = (key.isEmpty() ? "" : key + ": ") + reason;
    return new ConfigException(file + ", line " + line + ": " + text.replaceAll("\\p{Cntrl}", "?"));
  }

  static String child(String parent, String name) {
    return parent.isEmpty() ? name : parent + "." + name;
  }
}
