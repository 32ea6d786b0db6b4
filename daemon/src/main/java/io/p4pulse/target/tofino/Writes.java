package io.p4pulse.target.tofino;

import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The RegisterParam values and table rules that the chip must hold for one view's rules. The tables
 * are written in the order in which they were added.
 */
final class Writes {
  private final Map<String, Long> parameters = new LinkedHashMap<>();
  private final Map<String, Collection<Rule>> tables = new LinkedHashMap<>();

  private @Nullable Main main;

  private record Main(Notes notes, NotedTable table, List<Rule> whole, List<Rule> stripped) {}

  Writes parameter(String name, long value) {
    parameters.put(name, value);
    return this;
  }

  Writes table(String name, Collection<Rule> rules) {
    tables.put(name, rules);
    return this;
  }

  /**
   * Sets the main table, which turns the control on. It is written last, after its notes, so that a
   * control that is on has all of its other rules.
   */
  Writes main(Notes notes, NotedTable table, List<Rule> rules) {
    main =
        new Main(
            notes, table, rules, rules.stream().map(rule -> Notes.stripped(table, rule)).toList());
    return this;
  }

  void check(Chip chip) throws SwitchException {
    for (String parameter : parameters.keySet()) {
      chip.checkRules(parameter, Set.of());
    }
    for (var table : tables.entrySet()) {
      chip.checkRules(table.getKey(), table.getValue());
    }
    if (main != null) {
      main.notes.check(main.table, main.whole);
      chip.checkRules(main.table.table(), main.stripped);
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
    return main == null
        || (main.notes.areIn(main.table, main.whole)
            && chip.readRules(main.table.table()).equals(Set.copyOf(main.stripped)));
  }

  void applyTo(Chip chip) throws SwitchException {
    for (var parameter : parameters.entrySet()) {
      chip.setParameter(parameter.getKey(), parameter.getValue());
    }
    for (var table : tables.entrySet()) {
      chip.setRules(table.getKey(), table.getValue());
    }
    if (main != null) {
      main.notes.write(main.table, main.whole);
      chip.setRules(main.table.table(), main.stripped);
    }
  }
}
