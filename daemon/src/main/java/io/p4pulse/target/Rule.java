package io.p4pulse.target;

import java.util.List;
import java.util.Map;

/**
 * A table entry.
 *
 * @param key one match for each key field, in the table's order; empty in a table with no key,
 *     where the rule is the default action
 */
public record Rule(List<Match> key, String action, Map<String, Long> parameters) {
  public Rule {
    key = List.copyOf(key);
    parameters = Map.copyOf(parameters);
  }

  /** The one rule of a measurement's settings table. */
  public static Rule settings(Map<String, Long> parameters) {
    return new Rule(List.of(), "configure", parameters);
  }
}
