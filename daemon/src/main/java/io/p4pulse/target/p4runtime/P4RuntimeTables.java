package io.p4pulse.target.p4runtime;

import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.TableEntry;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Table rules over P4Runtime. */
final class P4RuntimeTables {
  private final Rpc rpc;
  private final P4InfoIndex index;

  P4RuntimeTables(Rpc rpc, P4InfoIndex index) {
    this.rpc = rpc;
    this.index = index;
  }

  Set<Rule> read(String table) throws SwitchException {
    RuleCodec codec = new RuleCodec(index, index.table(table));
    Set<Rule> rules = new HashSet<>();
    for (TableEntry entry : entries(table, codec)) {
      rules.add(codec.decode(entry));
    }
    return rules;
  }

  /** Refuses rules that are too many for the table, or do not fit its key or its actions. */
  static void check(P4InfoIndex index, String table, Collection<Rule> rules)
      throws SwitchException {
    RuleCodec codec = new RuleCodec(index, index.table(table));
    if (rules.size() > codec.table().getSize()) {
      throw new ProgramMismatchException(
          "table " + table + " holds " + codec.table().getSize() + " rules, not " + rules.size());
    }
    for (Rule rule : rules) {
      codec.encode(rule);
    }
  }

  void set(String table, Collection<Rule> rules) throws SwitchException {
    check(index, table, rules);
    RuleCodec codec = new RuleCodec(index, index.table(table));
    Map<List<Match>, TableEntry> present = new HashMap<>();
    for (TableEntry entry : entries(table, codec)) {
      present.put(codec.decodeKey(entry), entry);
    }
    List<Update> changes = new ArrayList<>();
    for (Rule rule : rules) {
      TableEntry old = present.remove(rule.key());
      if (old == null || !codec.decode(old).equals(rule)) {
        boolean isNew = old == null && !codec.isKeyless();
        changes.add(update(isNew ? Update.Type.INSERT : Update.Type.MODIFY, codec.encode(rule)));
      }
    }
    List<Update> removals = new ArrayList<>();
    for (TableEntry surplus : present.values()) {
      removals.add(
          codec.isKeyless()
              ? update(Update.Type.MODIFY, codec.wildcard())
              : update(Update.Type.DELETE, surplus));
    }
    // Two calls, because a batch may be applied in any order and the table may be full.
    rpc.write("table " + table, removals);
    rpc.write("table " + table, changes);
  }

  private List<TableEntry> entries(String table, RuleCodec codec) throws SwitchException {
    return rpc.read("table " + table, Entity.newBuilder().setTableEntry(codec.wildcard())).stream()
        .map(Entity::getTableEntry)
        .filter(entry -> !codec.isInitialDefault(entry))
        .toList();
  }

  private static Update update(Update.Type type, TableEntry entry) {
    return Rpc.update(type, Entity.newBuilder().setTableEntry(entry));
  }
}
