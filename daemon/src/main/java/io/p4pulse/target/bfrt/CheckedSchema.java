package io.p4pulse.target.bfrt;

import com.google.common.collect.Sets;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.tofino.NotedTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The running program's tables, each held against the bundled profile when it is first used. */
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

  /** A table that is not the profile's is never touched, whatever its name. */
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
    Set<String> lacking = Sets.difference(wanted, table.shape());
    if (!lacking.isEmpty()) {
      Set<String> instead = Sets.difference(table.shape(), wanted);
      throw new ProgramMismatchException(
          "table %s of %s must have %s%s"
              .formatted(
                  name,
                  program,
                  lacking.iterator().next(),
                  instead.isEmpty() ? "" : ", but has " + instead.iterator().next()));
    }
    return table;
  }

  // The first release's actions have these parameters too, which the driver does not store.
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
