package io.p4pulse.target.tofino;

import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/**
 * What the chip must hold for one view's rules: RegisterParams, and tables in the order to load.
 */
final class Writes {
  private final Map<String, Long> parameters = new LinkedHashMap<>();
  private final Map<String, Collection<Rule>> tables = new LinkedHashMap<>();

  Writes parameter(String name, long value) {
    parameters.put(name, value);
    return this;
  }

  Writes table(String name, Collection<Rule> rules) {
    tables.put(name, rules);
    return this;
  }

  void check(Chip chip) throws SwitchException {
    for (String parameter : parameters.keySet()) {
      chip.checkRules(parameter, Set.of());
    }
    for (var table : tables.entrySet()) {
      chip.checkRules(table.getKey(), table.getValue());
    }
  }

  boolean areIn(Chip chip) throws SwitchException {
    for (var parameter : parameters.entrySet()) {
      long wanted = parameter.getValue();
      if (chip.readParameter(parameter.getKey()).orElse(wanted) != wanted) {
        return false;
      }
    }
    for (var table : tables.entrySet()) {
      if (!chip.readRules(table.getKey()).equals(Set.copyOf(table.getValue()))) {
        return false;
      }
    }
    return true;
  }

  void applyTo(Chip chip) throws SwitchException {
    for (var parameter : parameters.entrySet()) {
      chip.setParameter(parameter.getKey(), parameter.getValue());
    }
    for (var table : tables.entrySet()) {
      chip.setRules(table.getKey(), table.getValue());
    }
  }
}
