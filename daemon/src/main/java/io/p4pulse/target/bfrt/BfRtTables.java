package io.p4pulse.target.bfrt;

import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Reads and writes the rules of tables, and RegisterParams, over BfRt. */
final class BfRtTables {
  // The default action of a control that is switched off.
  private static final String OFF = "off";

  private final Calls calls;

  BfRtTables(Calls calls) {
    this.calls = calls;
  }

  Set<Rule> read(Schema.Table table) throws SwitchException {
    EntryCodec codec = new EntryCodec(table);
    return entries(table, codec).stream().map(codec::decode).collect(Collectors.toSet());
  }

  /**
   * Writes only the differences between the table and these rules, which must already have been
   * checked. The driver applies a batch in order, so deletions come first to make room.
   */
  void set(Schema.Table table, Collection<Rule> rules) throws SwitchException {
    EntryCodec codec = new EntryCodec(table);
    Map<List<Match>, TableEntry> present = new HashMap<>();
    for (TableEntry entry : entries(table, codec)) {
      present.put(codec.decode(entry).key(), entry);
    }
    List<Update> changes = new ArrayList<>();
    for (Rule rule : rules) {
      TableEntry old = present.remove(rule.key());
      if (old == null || !codec.decode(old).equals(rule)) {
        boolean isNew = old == null && !codec.isKeyless();
        changes.add(
            Calls.update(isNew ? Update.Type.INSERT : Update.Type.MODIFY, codec.encode(rule)));
      }
    }
    List<Update> updates = new ArrayList<>();
    for (TableEntry surplus : present.values()) {
      TableEntry.Builder entry = Fields.whole(table);
      if (codec.isKeyless()) {
        entry.setIsDefaultEntry(true);
      } else {
        entry.setKey(surplus.getKey());
      }
      updates.add(Calls.update(Update.Type.DELETE, entry.build()));
    }
    updates.addAll(changes);
    calls.write(table, updates);
  }

  long readParameter(Schema.Table parameter) throws SwitchException {
    List<TableEntry> found =
        calls.read(parameter, List.of(Fields.whole(parameter).setIsDefaultEntry(true).build()));
    if (found.isEmpty() || found.get(0).getData().getFieldsCount() == 0) {
      throw new SwitchException("got no value from " + parameter.name());
    }
    return Fields.decodeLong(found.get(0).getData().getFields(0).getStream());
  }

  void setParameter(Schema.Table parameter, long value) throws SwitchException {
    TableEntry entry = new EntryCodec(parameter).encodeParameter(value);
    calls.write(parameter, List.of(Calls.update(Update.Type.MODIFY, entry)));
  }

  // A read of a whole table also returns the table's default entry.
  private List<TableEntry> entries(Schema.Table table, EntryCodec codec) throws SwitchException {
    TableEntry query = Fields.whole(table).setIsDefaultEntry(codec.isKeyless()).build();
    return calls.read(table, List.of(query)).stream()
        .filter(
            entry ->
                codec.isKeyless()
                    ? !codec.decode(entry).action().equals(OFF)
                    : !entry.getIsDefaultEntry())
        .toList();
  }
}
