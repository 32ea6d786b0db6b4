package io.p4pulse.softswitch;

import io.grpc.Status;
import io.p4pulse.proto.p4info.Table;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.TableEntry;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.softswitch.pipeline.Tables;
import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import io.p4pulse.target.p4runtime.RuleCodec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Presents the pipeline's tables as P4Runtime entities for the duration of one request. Updates are
 * collected and then committed together, so that a batch rebuilds each table only once.
 */
final class TableEntities {
  private final P4InfoIndex index;
  private final Tables tables;
  private final Map<Integer, RuleCodec> codecs = new HashMap<>();
  private final Map<String, Map<List<Match>, Rule>> staged = new HashMap<>();

  TableEntities(P4InfoIndex index, Tables tables) {
    this.index = index;
    this.tables = tables;
  }

  void stage(Update.Type type, TableEntry entry) throws ProgramMismatchException {
    Table table = index.table(entry.getTableId());
    RuleCodec codec = codecs.computeIfAbsent(entry.getTableId(), id -> new RuleCodec(index, table));
    String name = nameOf(codec.table());
    if (codec.isKeyless() || entry.getIsDefaultAction()) {
      if (!codec.isKeyless() || !entry.getIsDefaultAction() || type != Update.Type.MODIFY) {
        throw new IllegalArgumentException(
            "a default action can be set only with MODIFY and only in a table without a key, and"
                + " such a table accepts no other entries");
      }
      tables.set(name, codec.isInitialDefault(entry) ? List.of() : List.of(codec.decode(entry)));
      return;
    }
    Map<List<Match>, Rule> rules = staged.computeIfAbsent(name, this::byKey);
    List<Match> key = codec.decodeKey(entry);
    checkPresence(type, rules.containsKey(key), "an entry of " + name);
    if (type == Update.Type.DELETE) {
      rules.remove(key);
    } else if (type == Update.Type.INSERT && rules.size() >= codec.table().getSize()) {
      throw P4RuntimeErrors.of(Status.RESOURCE_EXHAUSTED, name + " is full");
    } else {
      Rule rule = codec.decode(entry);
      rules.put(rule.key(), rule);
    }
  }

  void commit() {
    try {
      staged.forEach((name, rules) -> tables.set(name, rules.values()));
    } catch (IllegalArgumentException e) {
      throw P4RuntimeErrors.of(Status.INVALID_ARGUMENT, e.getMessage());
    }
  }

  List<Entity> read(TableEntry query) throws ProgramMismatchException {
    List<Entity> found = new ArrayList<>();
    for (Table table :
        query.getTableId() == 0
            ? index.p4Info().getTablesList()
            : List.of(index.table(query.getTableId()))) {
      RuleCodec codec = new RuleCodec(index, table);
      if (codec.isKeyless() != query.getIsDefaultAction()) {
        continue;
      }
      for (Rule rule : tables.get(nameOf(table))) {
        if (query.getMatchCount() == 0 || rule.key().equals(codec.decodeKey(query))) {
          found.add(Entity.newBuilder().setTableEntry(codec.encode(rule)).build());
        }
      }
    }
    return found;
  }

  /**
   * Checks that an entity does not exist before an INSERT, and that it exists before a MODIFY or a
   * DELETE.
   */
  static void checkPresence(Update.Type type, boolean exists, String what) {
    if (type == Update.Type.UNSPECIFIED || type == Update.Type.UNRECOGNIZED) {
      throw P4RuntimeErrors.of(Status.INVALID_ARGUMENT, "the update has no type");
    }
    if (exists && type == Update.Type.INSERT) {
      throw P4RuntimeErrors.of(Status.ALREADY_EXISTS, what + " already exists");
    }
    if (!exists && type != Update.Type.INSERT) {
      throw P4RuntimeErrors.of(Status.NOT_FOUND, what + " does not exist");
    }
  }

  private Map<List<Match>, Rule> byKey(String name) {
    Map<List<Match>, Rule> rules = new HashMap<>();
    tables.get(name).forEach(rule -> rules.put(rule.key(), rule));
    return rules;
  }

  private String nameOf(Table table) {
    return tables.names().stream()
        .filter(name -> P4InfoIndex.isNamed(table.getPreamble(), name))
        .findFirst()
        .orElseThrow();
  }
}
