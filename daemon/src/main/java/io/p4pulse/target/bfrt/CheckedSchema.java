package io.p4pulse.target.bfrt;

import com.google.common.collect.Sets;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.tofino.NotedTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The tables of the running program. When a table is first used, it is checked against its
 * definition in the bundled profile.
 */
final class CheckedSchema {
  private final String program;
  private final Schema running;
  private final Schema expected;
  private final Map<String, Schema.Table> checked = new HashMap<>();

  CheckedSchema(String program, Schema running, Schema expected) {
    this.program = program;
    this.running = running;
    this.expected = expected;
  }

  /**
   * Whether both the running program and the profile have the table. The agent never accesses a
   * table that is not in the profile.
   */
  boolean has(String name) {
    return checked.containsKey(name)
        || (running.find(name).isPresent() && expected.find(name).isPresent());
  }

  Schema.Table get(String name) throws ProgramMismatchException {
    Schema.Table table = checked.get(name);
    if (table == null) {
      table = check(name);
      checked.put(name, table);
    }
    return table;
  }

  private Schema.Table check(String name) throws ProgramMismatchException {
    if (!has(name)) {
      throw new ProgramMismatchException("the bf-rt.json of " + program + " has no table " + name);
    }
    List<Schema.Table> found = running.findAll(name);
    if (found.size() > 1) {
      throw new ProgramMismatchException(
          "%s has both %s and %s; include the measurements once, or rename the other"
              .formatted(program, found.get(0).name(), found.get(1).name()));
    }
    Schema.Table table = withoutNoted(name, found.get(0));
    Set<String> wanted = expected.find(name).orElseThrow().shape();
    Set<String> missing = Sets.difference(wanted, table.shape());
    if (!missing.isEmpty()) {
      Set<String> instead = Sets.difference(table.shape(), wanted);
      throw new ProgramMismatchException(
          "table %s of %s must have %s%s"
              .formatted(
                  name,
                  program,
                  missing.iterator().next(),
                  instead.isEmpty() ? "" : ", but has " + instead.iterator().next()));
    }
    return table;
  }

  // In the programs of the first release, the actions also have the parameters that are kept as
  // notes. The driver does not store those parameters, so they are ignored.
  private static Schema.Table withoutNoted(String name, Schema.Table table) {
    List<Schema.Action> actions = new ArrayList<>();
    for (Schema.Action action : table.actions()) {
      List<Schema.Field> parameters = new ArrayList<>(action.parameters());
      parameters.removeIf(parameter -> NotedTable.isNoted(name, parameter.name()));
      actions.add(new Schema.Action(action.id(), action.name(), parameters));
    }
    return new Schema.Table(
        table.id(), table.name(), table.type(), table.size(), table.key(), actions, table.data());
  }
}
