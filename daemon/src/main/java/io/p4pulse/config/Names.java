package io.p4pulse.config;

import java.util.Set;
import java.util.regex.Pattern;

/** Validates the names of groups, links and flows, which become metric labels. */
public final class Names {
  private static final int MAX_LENGTH = 64;
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]");

  private Names() {}

  /** Checks that the name is printable and not yet in {@code taken}, and adds it to that set. */
  public static void check(String kind, String name, Set<String> taken, String key, KeyLines lines)
      throws ConfigException {
    if (name.isBlank() || name.length() > MAX_LENGTH || UNPRINTABLE.matcher(name).find()) {
      throw lines.error(
          key, "a " + kind + " needs a name of 1 to " + MAX_LENGTH + " printable characters");
    }
    if (!taken.add(name)) {
      throw lines.error(key, "another " + kind + " is named " + name);
    }
  }
}
