package io.p4pulse.config;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Substitutes environment variables for {@code ${NAME}} and {@code ${NAME:-default}}. The
 * references are replaced with placeholders while the YAML is parsed. As a result, their braces
 * need no quotes, a comment may contain a reference, and the value of a variable cannot add a key.
 */
final class Variables {
  private static final Pattern REFERENCE =
      Pattern.compile("(\\$?)\\$\\{([A-Za-z_]\\w*)(?::-([^}\\r\\n]*))?}");
  // A placeholder is a number between two Unicode private-use characters, which YAML treats as
  // letters.
  private static final Pattern PLACEHOLDER = Pattern.compile("\ue000([0-9]{1,6})\ue001");
  private static final Pattern PATH_KEYS =
      Pattern.compile("(.*[._])?(file|directory|certificate|key|ca|capture|compiled|database)");

  private final Map<String, String> environment;
  private final List<MatchResult> references = new ArrayList<>();

  Variables(Map<String, String> environment) {
    this.environment = environment;
  }

  String hide(String text) {
    return REFERENCE
        .matcher(text)
        .replaceAll(
            reference -> {
              references.add(
                  REFERENCE.matcher(reference.group()).results().findFirst().orElseThrow());
              return "\ue000" + (references.size() - 1) + "\ue001";
            });
  }

  /**
   * Replaces the placeholders with their values. A variable without a value causes an {@link
   * IllegalArgumentException} that names the variable.
   */
  String expand(String value) {
    return PLACEHOLDER
        .matcher(value)
        .replaceAll(
            hidden -> {
              int index = Integer.parseInt(hidden.group(1));
              return Matcher.quoteReplacement(
                  index < references.size() ? valueOf(references.get(index)) : hidden.group());
            });
  }

  /** If the key holds a path, expands the {@code ~} at its start, as a shell would. */
  String expandHome(String key, String path, KeyLines.Place place) throws ConfigException {
    if (!path.startsWith("~") || !PATH_KEYS.matcher(key).matches()) {
      return path;
    }
    String home = environment.getOrDefault("HOME", System.getProperty("user.home"));
    if (!path.matches("~(/.*)?") || !home.startsWith("/")) {
      throw place.error(key, "cannot expand the ~ in this path; write the full path");
    }
    return home + path.substring(1);
  }

  // An empty variable is also an error, because it could silently turn off the HTTP token.
  private String valueOf(MatchResult reference) {
    if (!reference.group(1).isEmpty()) {
      return reference.group().substring(1);
    }
    String name = reference.group(2);
    String value = environment.getOrDefault(name, "");
    if (value.isEmpty() && reference.group(3) == null) {
      throw new IllegalArgumentException(
          "the variable %s is %s; set it, or write ${%1$s:-default}"
              .formatted(name, environment.containsKey(name) ? "empty" : "not set"));
    }
    return value.isEmpty() ? reference.group(3) : value;
  }
}
