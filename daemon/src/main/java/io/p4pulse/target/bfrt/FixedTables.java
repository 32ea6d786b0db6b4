package io.p4pulse.target.bfrt;

import com.google.protobuf.ByteString;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The device's fixed tables, which belong to no program. They describe its pipes, ports and packet
 * generators.
 */
final class FixedTables {
  private static final int TOFINO1_GENERATOR_PORT = 68;
  private static final int TOFINO2_GENERATOR_PORT = 6;
  private static final int APPLICATION = 0;

  private final Calls calls;
  private final Schema schema;
  private boolean isGeneratorOn;

  FixedTables(Calls calls, Schema schema) {
    this.calls = calls;
    this.schema = schema;
  }

  /** The number of pipes, or empty if the driver does not report it. */
  OptionalInt pipes() throws SwitchException {
    Optional<Schema.Table> found = schema.find("dev.device_configuration");
    if (found.isEmpty()) {
      return OptionalInt.empty();
    }
    Schema.Table table = found.get();
    TableEntry.Builder query = Fields.whole(table).setIsDefaultEntry(true);
    int id = add(query, table, "num_pipes").getFieldId();
    return calls.read(table, List.of(query.build())).stream()
        .flatMap(entry -> entry.getData().getFieldsList().stream())
        .filter(field -> field.getFieldId() == id)
        .mapToInt(field -> (int) Fields.decodeLong(field.getStream()))
        .filter(pipes -> pipes > 0)
        .findFirst();
  }

  /**
   * Adds the ports that do not exist yet. An existing port is not changed, because a change would
   * take its link down.
   */
  void addPorts(List<PortSettings> ports) throws SwitchException {
    if (ports.isEmpty()) {
      return;
    }
    Schema.Table table = table("$PORT");
    Set<Long> present =
        calls.read(table, List.of(Fields.whole(table).build())).stream()
            .map(Fields::indexOf)
            .collect(Collectors.toSet());
    for (PortSettings port : ports) {
      if (!present.contains((long) port.port())) {
        TableEntry.Builder entry = Fields.entry(table, port.port());
        add(entry, table, "$SPEED").setStrVal(port.speedName());
        add(entry, table, "$FEC").setStrVal(port.fecName());
        add(entry, table, "$AUTO_NEGOTIATION").setStrVal(port.autoNegotiationName());
        add(entry, table, "$PORT_ENABLE").setBoolVal(true);
        try {
          calls.write(table, Update.Type.INSERT, entry);
        } catch (SwitchException e) {
          throw new SwitchException("cannot set up port " + port.port() + ": " + e.getMessage(), e);
        }
      }
    }
  }

  /**
   * Makes the packet generator of each pipe send the frame once. The generator's one-shot timer
   * fires when its application is enabled.
   */
  void generate(byte[] frame, List<Integer> pipes) throws SwitchException {
    Schema.Table application = table("pktgen.app_cfg");
    int port =
        application.name().startsWith("tf1") ? TOFINO1_GENERATOR_PORT : TOFINO2_GENERATOR_PORT;
    if (!isGeneratorOn) {
      enableGenerators(port, pipes);
      isGeneratorOn = true;
    }
    Schema.Table buffer = table("pktgen.pkt_buffer");
    TableEntry.Builder content = Fields.entry(buffer, 0, frame.length);
    add(content, buffer, "buffer").setStream(ByteString.copyFrom(frame));
    calls.write(
        application,
        List.of(
            Calls.update(Update.Type.MODIFY, oneShot(application, port, frame.length, false)),
            Calls.update(Update.Type.MODIFY, content.build()),
            Calls.update(Update.Type.MODIFY, oneShot(application, port, frame.length, true))));
  }

  private void enableGenerators(int port, List<Integer> pipes) throws SwitchException {
    Schema.Table table = table("pktgen.port_cfg");
    for (long pipe : pipes) {
      TableEntry.Builder entry = Fields.entry(table, pipe << Chip.PORT_BITS | port);
      add(entry, table, "pktgen_enable").setBoolVal(true);
      calls.write(table, Update.Type.MODIFY, entry);
    }
  }

  private static TableEntry oneShot(Schema.Table table, int port, int length, boolean isOn)
      throws SwitchException {
    Schema.Action trigger =
        table
            .action("trigger_timer_one_shot")
            .orElseThrow(() -> new ProgramMismatchException(table.name() + " has no timer"));
    TableEntry.Builder entry = Fields.entry(table, APPLICATION);
    TableData.Builder data = entry.getDataBuilder().setActionId(trigger.id());
    data.addFields(Fields.number(field(table, trigger.parameters(), "timer_nanosec"), 1));
    add(entry, table, "app_enable").setBoolVal(isOn);
    // The hardware adds one to both counts, so 0 means one batch of one packet.
    Map<String, Integer> numbers = new LinkedHashMap<>();
    numbers.put("batch_count_cfg", 0);
    numbers.put("packets_per_batch_cfg", 0);
    numbers.put("pkt_len", length);
    numbers.put("pkt_buffer_offset", 0);
    numbers.put("pipe_local_source_port", port);
    if (port == TOFINO2_GENERATOR_PORT) {
      numbers.put("assigned_chnl_id", port);
    }
    for (var number : numbers.entrySet()) {
      data.addFields(Fields.number(field(table, table.data(), number.getKey()), number.getValue()));
    }
    return entry.build();
  }

  private Schema.Table table(String name) throws SwitchException {
    return schema
        .find(name)
        .orElseThrow(() -> new ProgramMismatchException("the device has no table " + name));
  }

  private static DataField.Builder add(TableEntry.Builder entry, Schema.Table table, String name)
      throws SwitchException {
    int id = field(table, table.data(), name).id();
    return entry.getDataBuilder().addFieldsBuilder().setFieldId(id);
  }

  private static Schema.Field field(Schema.Table table, List<Schema.Field> fields, String name)
      throws SwitchException {
    return fields.stream()
        .filter(field -> field.name().equals(name))
        .findFirst()
        .orElseThrow(() -> new ProgramMismatchException(table.name() + " has no field " + name));
  }
}
