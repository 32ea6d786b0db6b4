package io.p4pulse.config;

import com.google.common.primitives.ImmutableIntArray;
import io.p4pulse.Internal;
import io.p4pulse.Printable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Records the file and line of each key of a config, so that errors and warnings can point to them,
 * and collects the warnings. A key is written like {@code delay.dns.fridges[0].slots}.
 */
public final class KeyLines {
  private static final int MAX_WARNINGS = 10;
  private static final Pattern ITEM = Pattern.compile("(.*)\\[([0-9]{1,9})]");

  /** A line of a file. Line 0 means a whole file, a system property or a command-line option. */
  record Place(String source, int line) {
    ConfigException error(String key, String reason) {
      return new ConfigException(message(this, key, reason));
    }

    @Override
    public String toString() {
      return line == 0 ? source : source + ", line " + line;
    }
  }

  /** The items of a list that came from a file of prefixes. There may be 100,000 of them. */
  private record FileItems(String key, int firstIndex, String file, ImmutableIntArray lines) {}

  private final String file;
  private final Map<String, Place> places = new HashMap<>();
  private final List<String> warnings = new ArrayList<>();
  private final List<String> skippedEntries = new ArrayList<>();
  private final List<String> securityWarnings = new ArrayList<>();
  private final List<FileItems> fileItems = new ArrayList<>();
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

  /** Records that an override has replaced a value or a whole list. */
  void replace(String key, Place place) {
    places.keySet().removeIf(other -> other.startsWith(key + "["));
    fileItems.removeIf(items -> items.key().equals(key));
    places.put(key, place);
  }

  /**
   * Records the line of each prefix in a file of prefixes, and reports each entry that was not
   * accepted.
   */
  void addList(String key, int firstIndex, String list, PrefixEntries entries)
      throws ConfigException {
    List<String> messages = new ArrayList<>();
    for (PrefixEntries.Problem problem : entries.problems()) {
      String item = problem.isFatal() ? key + "[" + (firstIndex + problem.index()) + "]" : key;
      messages.add(message(new Place(list, problem.line()), item, problem.reason()));
    }
    if (entries.unlistedProblems() > 0) {
      messages.add(
          message(new Place(list, 0), key, entries.unlistedProblems() + " more bad entries"));
    }
    if (entries.isRefused() || entries.lineOfPrefix().isEmpty()) {
      throw new ConfigException(String.join("\n", messages));
    }
    skippedEntries.addAll(messages);
    places.remove(key + "[" + firstIndex + "]");
    fileItems.add(
        new FileItems(
            key, firstIndex, list, ImmutableIntArray.copyOf(entries.lineOfPrefix().values())));
  }

  @Internal
  public void addFile(Path list) {
    files.add(list);
  }

  /** Whether the config gives the key a value. */
  public boolean has(String key) {
    return places.containsKey(key);
  }

  /** The keys that the config gives values, and the sections that hold them, in sorted order. */
  @Internal
  public List<String> keys() {
    return places.keySet().stream().filter(key -> !key.isEmpty()).sorted().toList();
  }

  /** Whether the file itself gives no key a value. */
  public boolean isEmpty() {
    return isEmpty;
  }

  /** Returns the other files that were read with the config, such as lists of prefixes. */
  public List<Path> files() {
    return List.copyOf(files);
  }

  /**
   * Creates an error that points to the key's line. If the key was left at its default, the error
   * points to the line of its section.
   */
  public ConfigException error(String key, String reason) {
    return placeOf(key).error(key, reason);
  }

  /** Throws an error about the key unless the condition holds. */
  public void require(boolean holds, String key, String otherwise) throws ConfigException {
    if (!holds) {
      throw error(key, otherwise);
    }
  }

  public void requirePositive(Duration duration, String key) throws ConfigException {
    require(!duration.isZero(), key, "must be longer than 0");
  }

  /** Records a warning about a value that is valid, but may not be what the user intended. */
  public void warn(String key, String reason) {
    if (warnings.size() < MAX_WARNINGS) {
      warnings.add(message(placeOf(key), key, reason));
    } else {
      unlistedWarnings++;
    }
  }

  /** Records a warning about reduced security. The limit on other warnings does not apply to it. */
  @Internal
  public void warnOfSecurity(String key, String reason) {
    securityWarnings.add(message(placeOf(key), key, reason));
  }

  /**
   * Returns all warnings. Security warnings come last, so that they stay in the list of recent
   * errors in the status.
   */
  public List<String> warnings() {
    List<String> all = new ArrayList<>(warnings);
    if (unlistedWarnings > 0) {
      all.add(message(at(0), "", unlistedWarnings + " more warnings"));
    }
    all.addAll(skippedEntries);
    all.addAll(securityWarnings);
    return all;
  }

  ConfigException errorAt(int line, String key, String reason) {
    return at(line).error(key, reason);
  }

  static String child(String parent, String name) {
    return parent.isEmpty() ? name : parent + "." + name;
  }

  private Place placeOf(String key) {
    Matcher item = ITEM.matcher(key);
    if (!has(key) && item.matches()) {
      for (FileItems items : fileItems) {
        int index = Integer.parseInt(item.group(2)) - items.firstIndex();
        if (items.key().equals(item.group(1)) && index >= 0 && index < items.lines().length()) {
          return new Place(items.file(), items.lines().get(index));
        }
      }
    }
    String known = key;
    while (!known.isEmpty() && !has(known)) {
      known =
          known.substring(0, Math.max(0, Math.max(known.lastIndexOf('.'), known.lastIndexOf('['))));
    }
    return places.getOrDefault(known, at(1));
  }

  private static String message(Place place, String key, String reason) {
    return Printable.line(place + ": " + (key.isEmpty() ? "" : key + ": ") + reason);
  }
}
