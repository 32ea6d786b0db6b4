package io.p4pulse.target.p4runtime;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.TableEntry;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads and writes the rules of tables over P4Runtime. */
final class P4RuntimeTables {
  private interface Encoder<T> {
    TableEntry encode(T item) throws SwitchException;
  }

  private interface EntryReader {
    void read(TableEntry entry) throws SwitchException;
  }

  private final Rpc rpc;
  private final P4InfoIndex index;

  P4RuntimeTables(Rpc rpc, P4InfoIndex index) {
    this.rpc = rpc;
    this.index = index;
  }

  Set<Rule> read(String table) throws SwitchException {
    RuleCodec codec = new RuleCodec(index, index.table(table));
    Set<Rule> rules = new HashSet<>();
    forEachEntry(table, codec, entry -> rules.add(codec.decode(entry)));
    return rules;
  }

  /** Throws if the rules exceed the table's capacity, or do not fit its key or its actions. */
  static void check(P4InfoIndex index, String table, Collection<Rule> rules)
      throws SwitchException {
    RuleCodec codec = new RuleCodec(index, index.table(table));
    if (rules.size() > codec.table().getSize()) {
      throw new ProgramMismatchException(
          "table "
              + table
              + " can hold "
              + codec.table().getSize()
              + " rules, not "
              + rules.size());
    }
    for (Rule rule : rules) {
      codec.encode(rule);
    }
  }

  // As protobuf messages, the entries of a table of 100,000 prefixes take 70 MB. This method
  // therefore keeps only rules, and builds the messages for one call at a time.
  void set(String table, Collection<Rule> rules) throws SwitchException {
    check(index, table, rules);
    RuleCodec codec = new RuleCodec(index, index.table(table));
    Map<List<Match>, Rule> missing = new LinkedHashMap<>();
    rules.forEach(rule -> missing.put(rule.key(), rule));
    List<Rule> modified = new ArrayList<>();
    List<ByteString> surplus = new ArrayList<>();
    forEachEntry(
        table,
        codec,
        entry -> {
          Rule wanted = missing.remove(codec.decodeKey(entry));
          if (wanted == null) {
            surplus.add(entry.toByteString());
          } else if (!codec.decode(entry).equals(wanted)) {
            modified.add(wanted);
          }
        });
    // Deletions get calls of their own, because the switch may apply a batch in any order, and an
    // insertion would fail while the table is full.
    if (codec.isKeyless()) {
      write(table, Update.Type.MODIFY, surplus, any -> codec.wildcard());
    } else {
      write(table, Update.Type.DELETE, surplus, P4RuntimeTables::parse);
    }
    write(table, Update.Type.MODIFY, modified, codec::encode);
    write(
        table,
        codec.isKeyless() ? Update.Type.MODIFY : Update.Type.INSERT,
        List.copyOf(missing.values()),
        codec::encode);
  }

  private <T> void write(String table, Update.Type type, List<T> items, Encoder<T> encoder)
      throws SwitchException {
    for (List<T> batch : Lists.partition(items, Rpc.UPDATES_PER_CALL)) {
      List<Update> updates = new ArrayList<>();
      for (T item : batch) {
        updates.add(update(type, encoder.encode(item)));
      }
      rpc.write("table " + table, updates);
    }
  }

  private void forEachEntry(String table, RuleCodec codec, EntryReader reader)
      throws SwitchException {
    rpc.read(
        "table " + table,
        Entity.newBuilder().setTableEntry(codec.wildcard()),
        entity -> {
          if (!codec.isInitialDefault(entity.getTableEntry())) {
            reader.read(entity.getTableEntry());
          }
        });
  }

  private static TableEntry parse(ByteString entry) {
    try {
      return TableEntry.parseFrom(entry);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException(e);
    }
  }

  private static Update update(Update.Type type, TableEntry entry) {
    return Rpc.update(type, Entity.newBuilder().setTableEntry(entry));
  }
}
