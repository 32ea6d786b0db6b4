package io.p4pulse.interpreter;

import static java.util.Objects.requireNonNull;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.math.BigInteger;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A match-action table. The first constant entry that matches wins. Among the rules, the longest
 * prefix wins.
 */
final class MatchTable implements Extern {
  private final Machine machine;
  private final String name;
  private final Map<String, Node> properties = new HashMap<>();
  private final Map<String, Node> actions = new HashMap<>();
  private final List<Node> key;
  private List<Rule> rules = List.of();

  MatchTable(Machine machine, Node table) {
    this.machine = machine;
    name = table.publicName();
    for (Node property : table.get("properties").all("properties")) {
      properties.put(property.name(), property.get("value"));
    }
    for (Node listed : properties.get("actions").all("actionList")) {
      Node action = machine.actions.get(listed.get("expression").get("method").name());
      actions.put(lastPart(action.publicName()), action);
    }
    key = properties.containsKey("key") ? properties.get("key").all("keyElements") : List.of();
  }

  Set<Rule> rules() {
    return Set.copyOf(rules);
  }

  void set(Collection<Rule> given) {
    if (given.size() > machine.bits(properties.get("size").get("expression")).asInt()) {
      throw new IllegalArgumentException(name + " has no room for " + given.size() + " rules");
    }
    if (given.stream().anyMatch(rule -> rule.key().size() != key.size())) {
      throw new IllegalArgumentException(name + " has " + key.size() + " key fields");
    }
    rules = given.stream().sorted(Comparator.comparingInt(rule -> -prefixLength(rule))).toList();
  }

  @Override
  public Value call(String method, List<Node> arguments) {
    List<Bits> fields = key.stream().map(field -> machine.bits(field.get("expression"))).toList();
    if (properties.containsKey("entries")) {
      for (Node entry : properties.get("entries").all("entries")) {
        if (machine.matches(entry.get("keys"), fields)) {
          machine.coverage.reach(entry, true);
          return machine.value(entry.get("action"));
        }
      }
    }
    for (Rule rule : rules) {
      if (matches(rule.key(), fields)) {
        invoke(rule);
        return null;
      }
    }
    return machine.value(properties.get("default_action").get("expression"));
  }

  private void invoke(Rule rule) {
    Node action = requireNonNull(actions.get(rule.action()), rule.action());
    machine.invoke(
        action,
        action.get("parameters").all("parameters").stream()
            .map(Node::publicName)
            .map(parameter -> requireNonNull(rule.parameters().get(parameter), parameter))
            .map(BigInteger::valueOf)
            .toList());
  }

  private static boolean matches(List<Match> matches, List<Bits> fields) {
    for (int i = 0; i < fields.size(); i++) {
      if (!matches(matches.get(i), fields.get(i))) {
        return false;
      }
    }
    return true;
  }

  private static boolean matches(Match match, Bits field) {
    BigInteger number = field.unsigned();
    if (match instanceof Match.Prefix prefix) {
      for (int bit = field.width() - 1; bit >= field.width() - prefix.length(); bit--) {
        if (number.testBit(bit) != prefix.value().testBit(bit)) {
          return false;
        }
      }
      return true;
    }
    if (match instanceof Match.Range range) {
      return number.compareTo(range.low()) >= 0 && number.compareTo(range.high()) <= 0;
    }
    return ((Match.Exact) match).value().equals(number);
  }

  private static int prefixLength(Rule rule) {
    return rule.key().stream()
        .mapToInt(match -> match instanceof Match.Prefix prefix ? prefix.length() : 0)
        .sum();
  }

  private static String lastPart(String name) {
    return name.substring(name.lastIndexOf('.') + 1);
  }
}
