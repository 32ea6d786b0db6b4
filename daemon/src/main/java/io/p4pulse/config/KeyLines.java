package io.p4pulse.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Where each key of one config came from, and the warnings about them. A key reads {@code
 * delay.dns.fridges[0].slots}.
 */
public final class KeyLines {
  private static final int MOST_WARNINGS = 10;

  /** A line of a file, or with line 0 a system property. */
  record Place(String source, int line) {
    ConfigException error(String key, String reason) {
      return new ConfigException(message(this, key, reason));
    }

    @Override
    public String toString() {
      return line == 0 ? source : source + ", line " + line;
    }
  }

  private final String file;
  private final Map<String, Place> places = new HashMap<>();
  private final List<String> warnings = new ArrayList<>();
  private final List<Path> files = new ArrayList<>();
  private int unlistedWarnings;
  private boolean isEmpty = true;

  KeyLines(String file) {
    this.file = file;
  }

  Place at(int line) {
    return new Place(file, line);
  }

  void put(String key, Place place) {
    places.put(key, place);
    isEmpty &= place.line() == 0;
  }

  void putIfAbsent(String key, Place place) {
    places.putIfAbsent(key, place);
  }

  /** For a value, or a whole list, that an override replaces. */
  void replace(String key, Place place) {
    places.keySet().removeIf(other -> other.startsWith(key + "["));
    places.put(key, place);
  }

  void addFile(Path list) {
    files.add(list);
  }

  /** Whether the config gives the key a value. */
  public boolean has(String key) {
    return places.containsKey(key);
  }

  /** Whether the file itself gives no key a value. */
  public boolean isEmpty() {
    return isEmpty;
  }

  /** The files of prefixes that the config has read. */
  public List<Path> files() {
    return List.copyOf(files);
  }

  /** Blames a key at its line. One that was left at its default is blamed at its section. */
  public ConfigException error(String key, String reason) {
    return placeOf(key).error(key, reason);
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

  /** Notes what is valid, but may not be meant. */
  public void warn(String key, String reason) {
    if (warnings.size() < MOST_WARNINGS) {
      warnings.add(message(placeOf(key), key, reason));
    } else {
      unlistedWarnings++;
    }
  }

  public List<String> warnings() {
    List<String> all = new ArrayList<>(warnings);
    if (unlistedWarnings > 0) {
      all.add(file + ": " + unlistedWarnings + " more warnings");
    }
    return all;
  }

  ConfigException errorAt(int line, String key, String reason) {
    return at(line).error(key, reason);
  }

  static String child(String parent, String name) {
    return parent.isEmpty() ? name : parent + "." + name;
  }

  private Place placeOf(String key) {
    String known = key;
    while (!known.isEmpty() && !has(known)) {
      known =
          known.substring(0, Math.max(0, Math.max(known.lastIndexOf('.'), known.lastIndexOf('['))));
    }
    return places.getOrDefault(known, at(1));
  }

  private static String message(Place place, String key, String reason) {
    return place
        + ": "
        + ((key.isEmpty() ? "" : key + ": ") + reason).replaceAll("\\p{Cntrl}", "?");
  }
}
