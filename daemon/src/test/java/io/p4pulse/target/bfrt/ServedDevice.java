package io.p4pulse.target.bfrt;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import io.grpc.Status;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The test server's fixed tables: its number of pipes, its ports and its packet generators. */
final class ServedDevice {
  private static final int GENERATOR_PORT = 68;
  private static final int SHORTEST_PACKET = 54;

  private final Map<Long, Map<String, DataField>> ports = new TreeMap<>();
  private final Set<Long> generators = new HashSet<>();
  private ByteString json;
  private Schema schema;
  private byte[] buffer = {};
  private boolean isApplicationOn;

  volatile int pipes = Chip.MOST_PIPES;

  ServedDevice() throws IOException {
    try (InputStream in = ServedDevice.class.getResourceAsStream("/tofino/fixed-tables.json")) {
      describeBy(ByteString.readFrom(in));
    }
  }

  void describeBy(ByteString tables) throws IOException {
    json = tables;
    schema = Schema.parse(tables);
  }

  ByteString json() {
    return json;
  }

  synchronized void reset() {
    ports.clear();
    generators.clear();
    isApplicationOn = false;
  }

  /** Each as its number, its speed, its error correction and its negotiation. */
  synchronized List<String> enabledPorts() {
    return ports.entrySet().stream()
        .filter(port -> port.getValue().get("$PORT_ENABLE").getBoolVal())
        .map(
            port ->
                Stream.of("$SPEED", "$FEC", "$AUTO_NEGOTIATION")
                    .map(name -> port.getValue().get(name).getStrVal())
                    .collect(Collectors.joining(" ", port.getKey() + " ", "")))
        .toList();
  }

  boolean has(TableEntry entry) {
    return tableOf(entry).isPresent();
  }

  synchronized List<TableEntry> read(TableEntry query) throws SwitchException {
    Schema.Table table = tableOf(query).orElseThrow();
    if (table.type().equals("DevConfigure")) {
      Strict.demand(query.getIsDefaultEntry(), Status.UNIMPLEMENTED, "only a default entry");
      TableEntry.Builder entry = Fields.whole(table).setIsDefaultEntry(true);
      for (Schema.Field field : Lists.reverse(table.data())) {
        entry
            .getDataBuilder()
            .addFields(Fields.number(field, field.name().equals("num_pipes") ? pipes : 12));
      }
      return List.of(entry.build());
    }
    List<TableEntry> entries = new ArrayList<>();
    for (var port : ports.entrySet()) {
      TableEntry.Builder entry = Fields.entry(table, port.getKey());
      entry.getDataBuilder().addAllFields(port.getValue().values());
      entries.add(entry.build());
    }
    return entries;
  }

  synchronized void write(Update.Type type, TableEntry entry, SoftChip chip) {
    Schema.Table table = tableOf(entry).orElseThrow();
    Strict.checkKey(table, entry.getKey());
    Map<String, DataField> data = Strict.checkData(table, entry.getData());
    long key = Fields.indexOf(entry);
    if (table.name().equals("$PORT")) {
      Strict.demand(key % 128 < GENERATOR_PORT && key / 128 < pipes, "no such port");
      Strict.demand(ports.putIfAbsent(key, data) == null, Status.ALREADY_EXISTS, "it exists");
      return;
    }
    Strict.demand(type == Update.Type.MODIFY, Status.UNIMPLEMENTED, "its entries are fixed");
    if (data.containsKey("pktgen_enable")) {
      Strict.demand(key % 128 == GENERATOR_PORT && key / 128 < pipes, "no such port");
      generators.add(key);
    } else if (data.containsKey("buffer")) {
      buffer = data.get("buffer").getStream().toByteArray();
    } else {
      boolean wasOn = isApplicationOn;
      isApplicationOn = data.get("app_enable").getBoolVal();
      long port = Fields.decodeLong(data.get("pipe_local_source_port").getStream());
      int length = (int) Fields.decodeLong(data.get("pkt_len").getStream());
      Strict.demand(length >= SHORTEST_PACKET, "the packet is too short");
      for (long pipe = 0; pipe < pipes && isApplicationOn && !wasOn; pipe++) {
        if (generators.contains(128 * pipe + port)) {
          chip.process(Egress.ownFrame(Arrays.copyOf(buffer, length)), (int) (128 * pipe + port));
        }
      }
    }
  }

  private Optional<Schema.Table> tableOf(TableEntry entry) {
    return schema.tables().stream().filter(table -> table.id() == entry.getTableId()).findFirst();
  }
}
