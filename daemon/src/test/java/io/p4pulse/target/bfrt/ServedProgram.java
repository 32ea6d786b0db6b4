package io.p4pulse.target.bfrt;

import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import io.grpc.Status;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.DigestList;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TableKey;
import io.p4pulse.proto.bfrt.TableOperation;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.Words;
import java.io.IOException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The test server's driver: a program's tables by their ids, and a cached copy of its registers.
 */
final class ServedProgram {
  private final Schema schema;
  private final SoftChip chip;
  private final Map<Integer, Schema.Table> tables = new HashMap<>();
  private final Map<Schema.Table, Map<TableKey, TableEntry>> entries = new IdentityHashMap<>();
  private final Set<Schema.Table> changed = Sets.newIdentityHashSet();
  private final Map<Schema.Table, Words> cached = new IdentityHashMap<>();

  private final Map<Schema.Table, Words> hardware = new IdentityHashMap<>();
  private final List<Integer> scope;
  private final LiveParameters live;

  /** Writes that set cells of a register or a counter. */
  int clears;

  long bucketsRead;

  /** The scope is the pipes that run it. */
  ServedProgram(ByteString json, List<Integer> scope, Egress egress, Consumer<DigestList> digests) {
    this.scope = scope;
    try {
      schema = Schema.parse(json);
      schema.tables().forEach(table -> tables.put(table.id(), table));
      live = new LiveParameters(profile(), schema);
      chip = new SoftChip(profile(), sizes(), egress);
      for (Schema.Table digest : schema.digests()) {
        chip.listen(nameOf(digest), (pipe, members) -> digests.accept(list(digest, pipe, members)));
      }
    } catch (IOException | SwitchException e) {
      throw new AssertionError(e);
    }
  }

  /** Without the pipeline, the top-level control, and the instance that an example adds. */
  static String nameOf(Schema.Table table) {
    return table.name().split("\\.", 3)[2].replaceFirst("^(measurements|digests)\\.", "");
  }

  static boolean isMemory(Schema.Table table) {
    return table.type().equals("Register") || table.type().equals("Counter");
  }

  SoftChip chip() {
    return chip;
  }

  Set<TableEntry> entries() {
    return entries.values().stream()
        .flatMap(table -> table.values().stream())
        .collect(Collectors.toSet());
  }

  /** The hardware is read only once within a request. */
  void beginRead() {
    hardware.clear();
  }

  void operate(TableOperation operation) throws SwitchException {
    Schema.Table table = table(operation.getTableId());
    List<String> known = List.of("Sync", "Sync" + table.type() + "s");
    Strict.demand(
        isMemory(table) && known.contains(operation.getTableOperationsType()),
        Status.UNIMPLEMENTED,
        "no such operation");
    cached.put(table, chip.read(nameOf(table), table.size()));
  }

  void write(Update.Type type, TableEntry entry) throws SwitchException {
    Schema.Table table = table(entry.getTableId());
    if (entry.hasKey()) {
      Strict.checkKey(table, entry.getKey());
    }
    if (type != Update.Type.DELETE) {
      Strict.demand(entry.hasKey() != entry.getIsDefaultEntry(), "a key, or else the default");
      Strict.checkData(table, entry.getData());
    }
    Strict.demand(
        !entry.getIsDefaultEntry() || type != Update.Type.INSERT, Status.UNIMPLEMENTED, "modify");
    if (isMemory(table)) {
      clear(table, entry);
    } else if (table.type().equals("RegisterParam")) {
      chip.setParameter(nameOf(table), Fields.decodeLong(entry.getData().getFields(0).getStream()));
      entries.put(table, Map.of(entry.getKey(), entry));
    } else {
      change(table, type, entry);
    }
  }

  /** Gives the twin the tables that a batch has changed. */
  void commit() throws SwitchException {
    for (Schema.Table table : changed) {
      EntryCodec codec = new EntryCodec(table);
      chip.setRules(
          nameOf(table), entries.get(table).values().stream().map(codec::decode).toList());
    }
    changed.clear();
  }

  List<TableEntry> read(TableEntry query, int pipe) throws SwitchException {
    Schema.Table table = table(query.getTableId());
    if (isMemory(table)) {
      return readCells(table, query, pipe);
    }
    Map<TableKey, TableEntry> present = entries.getOrDefault(table, Map.of());
    if (query.hasKey()) {
      Strict.demand(present.containsKey(query.getKey()), Status.NOT_FOUND, "no such entry");
      return List.of(present.get(query.getKey()));
    }
    List<TableEntry> found = new ArrayList<>(present.values());
    found.removeIf(entry -> query.getIsDefaultEntry() && entry.hasKey());
    if (!present.containsKey(TableKey.getDefaultInstance())) {
      TableEntry.Builder initial = Fields.whole(table).setIsDefaultEntry(true);
      if (table.actions().isEmpty()) {
        initial.getDataBuilder().addFields(Fields.number(table.data().get(0), 0));
      } else {
        initial.getDataBuilder().setActionId(Iterables.getLast(table.actions()).id());
      }
      found.add(initial.build());
    }
    return found;
  }

  private void change(Schema.Table table, Update.Type type, TableEntry entry)
      throws SwitchException {
    Map<TableKey, TableEntry> present = entries.computeIfAbsent(table, unused -> new HashMap<>());
    changed.add(table);
    boolean exists = present.containsKey(entry.getKey());
    if (type == Update.Type.INSERT) {
      Strict.demand(!exists, Status.ALREADY_EXISTS, "the entry exists");
      Strict.demand(present.size() < table.size(), Status.RESOURCE_EXHAUSTED, "the table is full");
    } else if (entry.hasKey()) {
      Strict.demand(exists, Status.NOT_FOUND, "no such entry");
    }
    if (type != Update.Type.DELETE) {
      present.put(entry.getKey(), live.stored(table, entry));
    } else if (entry.hasKey() || entry.getIsDefaultEntry()) {
      present.remove(entry.getKey());
    } else {
      present.keySet().removeIf(key -> key.getFieldsCount() > 0);
    }
  }

  private void clear(Schema.Table table, TableEntry entry) throws SwitchException {
    clears++;
    cached.remove(table);
    if (!entry.hasKey()) {
      chip.clear(nameOf(table));
      return;
    }
    for (DataField field : entry.getData().getFieldsList()) {
      Strict.demand(Fields.decodeLong(field.getStream()) == 0, Status.UNIMPLEMENTED, "only 0");
    }
    int cell = (int) Fields.indexOf(entry);
    chip.clear(nameOf(table), cell, cell + 1);
  }

  private List<TableEntry> readCells(Schema.Table table, TableEntry query, int onlyPipe)
      throws SwitchException {
    int first = query.hasKey() ? (int) Fields.indexOf(query) : 0;
    int end = query.hasKey() ? first + 1 : table.size();
    if (query.hasKey()) {
      Strict.checkKey(table, query.getKey());
      Strict.demand(first < table.size(), "the index is out of range");
    }
    bucketsRead += table.name().matches(".*\\.(counts|sums|entries_kept)") ? end - first : 0;
    boolean isFresh = query.getTableFlags().getFromHw();
    if (isFresh && !hardware.containsKey(table)) {
      hardware.put(table, chip.read(nameOf(table), table.size()));
    }
    Words words = (isFresh ? hardware : cached).get(table);
    // The driver sums a counter over the pipes.
    List<Integer> pipes = table.type().equals("Counter") ? List.of(0) : scope;
    List<TableEntry> cells = new ArrayList<>();
    for (int cell = first; cell < end; cell++) {
      TableEntry.Builder entry = Fields.entry(table, cell);
      for (int member = 0; member < table.data().size(); member++) {
        for (int pipe : pipes) {
          if (onlyPipe == Strict.ALL_PIPES || onlyPipe == pipe) {
            long value = words == null ? 0 : words.get(pipe, cell, member);
            entry.getDataBuilder().addFields(Fields.number(table.data().get(member), value));
          }
        }
      }
      cells.add(entry.build());
    }
    return cells;
  }

  private Profile profile() {
    return Stream.of(Profile.values())
        .filter(each -> each != Profile.COMBINED || schema.find("rtt_groups.settings").isPresent())
        .max(
            Comparator.comparingLong(
                each ->
                    each.mainTables().stream()
                        .filter(name -> schema.find(name).isPresent())
                        .count()))
        .orElse(Profile.DEFAULT);
  }

  private SoftChip.Sizes sizes() {
    SoftChip.Sizes usual = SoftChip.Sizes.DEFAULT;
    int fridgeSlots =
        schema.find("fridge.records").map(Schema.Table::size).orElse(usual.fridgeSlots());
    return new SoftChip.Sizes(usual.rttSlots(), usual.guardSlots(), fridgeSlots, usual.buckets());
  }

  private Schema.Table table(int id) {
    Strict.demand(tables.containsKey(id), Status.NOT_FOUND, "no such table");
    return tables.get(id);
  }

  // The fields come in no promised order.
  private static DigestList list(Schema.Table digest, int pipe, List<BigInteger> members) {
    DigestList.Builder list = DigestList.newBuilder().setDigestId(digest.id());
    list.getTargetBuilder().setPipeId(pipe);
    TableData.Builder data = list.addDataBuilder();
    for (int i = members.size() - 1; i >= 0; i--) {
      Schema.Field field = digest.data().get(i);
      try {
        data.addFieldsBuilder()
            .setFieldId(field.id())
            .setStream(Fields.encode(field, members.get(i)));
      } catch (SwitchException e) {
        throw new AssertionError(e);
      }
    }
    return list.build();
  }
}
