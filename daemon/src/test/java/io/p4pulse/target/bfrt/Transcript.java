package io.p4pulse.target.bfrt;

import com.google.common.collect.Streams;
import com.google.common.net.HostAndPort;
import com.google.protobuf.Any;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.Entity;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.proto.bfrt.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.bfrt.KeyField;
import io.p4pulse.proto.bfrt.ReadRequest;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TargetDevice;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.proto.bfrt.WriteRequest;
import io.p4pulse.target.Grpc;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Sends BfRt requests, and notes each with its reply as a line of text. The lines have names for
 * ids, and no messages, so that two servers can be compared.
 */
final class Transcript implements AutoCloseable {
  private static final int ALL = 0xff;

  final List<String> lines = new ArrayList<>();
  final ManagedChannel channel;

  /** What the next requests name. */
  String program = "";

  int client = 1;
  int pipe = Strict.ALL_PIPES;

  private final List<Schema.Table> tables = new ArrayList<>();
  private final BfRuntimeGrpc.BfRuntimeBlockingStub stub;

  Transcript(HostAndPort address) {
    channel = Grpc.plainChannel(address.getHost(), address.getPort(), "test", 1 << 28);
    stub = BfRuntimeGrpc.newBlockingStub(channel);
  }

  Schema.Table table(String name) {
    return new Schema(tables, List.of()).find(name).orElseThrow();
  }

  void note(String step, String outcome) {
    lines.add(step + " => " + outcome);
  }

  /** Also stores the names and ids of the tables. */
  void listPrograms(int device) {
    call(
        "list the programs of device " + device,
        () -> {
          var reply =
              stub.getForwardingPipelineConfig(
                  GetForwardingPipelineConfigRequest.newBuilder()
                      .setDeviceId(device)
                      .setClientId(client)
                      .build());
          tables.clear();
          tables.addAll(Schema.parse(reply.getNonP4Config().getBfruntimeInfo()).tables());
          List<String> programs = new ArrayList<>();
          for (ForwardingPipelineConfig each : reply.getConfigList()) {
            if (!each.getP4Name().equals("$SHARED")) {
              tables.addAll(Schema.parse(each.getBfruntimeInfo()).tables());
            }
            programs.add(
                each.getP4Name()
                    + each.getProfilesList().stream()
                        .map(profile -> profile.getProfileName() + profile.getPipeScopeList())
                        .toList());
          }
          return programs.toString();
        });
  }

  void configure(
      String step,
      SetForwardingPipelineConfigRequest.Action action,
      ForwardingPipelineConfig config,
      String basePath) {
    var request =
        SetForwardingPipelineConfigRequest.newBuilder()
            .setClientId(client)
            .setAction(action)
            .setBasePath(basePath)
            .addConfig(config);
    call(step, () -> stub.setForwardingPipelineConfig(request.build()) == null ? "" : "OK");
  }

  void write(String step, Update... updates) {
    WriteRequest request =
        WriteRequest.newBuilder()
            .setTarget(target())
            .setClientId(client)
            .setP4Name(program)
            .addAllUpdates(List.of(updates))
            .build();
    String sent = Stream.of(updates).map(this::describe).collect(Collectors.joining("; "));
    call(step + ": " + sent, () -> stub.write(request) == null ? "" : "OK");
  }

  /** For a long reply, only the number of entries and the first entry are recorded. */
  void read(String step, TableEntry.Builder... queries) {
    ReadRequest.Builder request =
        ReadRequest.newBuilder().setTarget(target()).setClientId(client).setP4Name(program);
    Stream.of(queries).forEach(query -> request.addEntitiesBuilder().setTableEntry(query));
    String sent =
        Stream.of(queries).map(query -> describe(query.build())).collect(Collectors.joining("; "));
    call(
        step + ": READ " + sent,
        () -> {
          List<String> entries =
              Streams.stream(stub.read(request.build()))
                  .flatMap(reply -> reply.getEntitiesList().stream())
                  .map(entity -> describe(entity.getTableEntry()))
                  .toList();
          return entries.size() > 4
              ? entries.size() + " entries from " + entries.get(0)
              : entries.stream().sorted().toList().toString();
        });
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }

  private TargetDevice target() {
    return TargetDevice.newBuilder().setPipeId(pipe).setDirection(ALL).setPrsrId(ALL).build();
  }

  private void call(String step, Callable<String> call) {
    try {
      note(step, call.call());
    } catch (StatusRuntimeException e) {
      note(step, e.getStatus().getCode() + outcomesOf(e));
    } catch (Exception e) {
      throw new AssertionError(step, e);
    }
  }

  private static String outcomesOf(StatusRuntimeException failure) {
    com.google.rpc.Status status = StatusProto.fromThrowable(failure);
    List<Status.Code> codes = new ArrayList<>();
    try {
      for (Any detail : status == null ? List.<Any>of() : status.getDetailsList()) {
        codes.add(
            Status.fromCodeValue(
                    io.p4pulse.proto.bfrt.Error.parseFrom(detail.getValue()).getCanonicalCode())
                .getCode());
      }
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError(e);
    }
    return codes.isEmpty() ? "" : " " + codes;
  }

  private String describe(Update update) {
    Entity entity = update.getEntity();
    return entity.hasTableOperation()
        ? entity.getTableOperation().getTableOperationsType()
            + " "
            + tableWith(entity.getTableOperation().getTableId())
                .map(Schema.Table::name)
                .orElseThrow()
        : update.getType() + " " + describe(entity.getTableEntry());
  }

  private String describe(TableEntry entry) {
    Schema.Table table = tableWith(entry.getTableId()).orElse(null);
    if (table == null) {
      return "an unknown table";
    }
    StringJoiner words = new StringJoiner(" ").add(table.name());
    if (entry.getIsDefaultEntry()) {
      words.add("default");
    }
    for (KeyField field : entry.getKey().getFieldsList()) {
      words.add(nameIn(table.key(), field.getFieldId()) + "=" + describe(field));
    }
    List<Schema.Field> known = new ArrayList<>(table.data());
    for (Schema.Action action : table.actions()) {
      if (action.id() == entry.getData().getActionId()) {
        words.add(action.name());
        known.addAll(action.parameters());
      }
    }
    // The order of different fields is not promised, but that of one field's pipes is.
    entry.getData().getFieldsList().stream()
        .sorted(Comparator.comparing(field -> nameIn(known, field.getFieldId())))
        .forEach(field -> words.add(nameIn(known, field.getFieldId()) + ":" + describe(field)));
    return words.toString();
  }

  private static String describe(KeyField field) {
    return switch (field.getMatchTypeCase()) {
      case LPM -> hex(field.getLpm().getValue()) + "/" + field.getLpm().getPrefixLen();
      case TERNARY -> hex(field.getTernary().getValue()) + "&" + hex(field.getTernary().getMask());
      default -> hex(field.getExact().getValue());
    };
  }

  private static String describe(DataField field) {
    return field.hasBoolVal()
        ? String.valueOf(field.getBoolVal())
        : field.getStrVal() + hex(field.getStream());
  }

  private Optional<Schema.Table> tableWith(int id) {
    return tables.stream().filter(each -> each.id() == id).findFirst();
  }

  private static String nameIn(List<Schema.Field> fields, int id) {
    return fields.stream()
        .filter(each -> each.id() == id)
        .map(Schema.Field::name)
        .findFirst()
        .orElse("unknown");
  }

  private static String hex(ByteString bytes) {
    return HexFormat.of().formatHex(bytes.toByteArray());
  }
}
