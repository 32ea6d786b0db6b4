package io.p4pulse.config;

import java.util.Set;
import java.util.regex.Pattern;

/** The rule for names that become labels. */
public final class Names {
  private static final int LONGEST = 64;
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]");

  private Names() {}

  /** Adds the name to those taken. */
  public static void check(String kind, String name, Set<String> taken, String key, KeyLines lines)
      throws ConfigException {
    if (name.isBlank() || name.length() > LONGEST || UNPRINTABLE.matcher(name).find()) {
      throw lines.error(
          key, "a " + kind + " needs a name of 1 to " + LONGEST + " printable characters");
    }
    if (!taken.add(name)) {
      throw lines.error(key, "another " + kind + " is named " + name);
    }
  }
}
