package io.p4pulse.target.bfrt;

import com.google.common.collect.Lists;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.Entity;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.proto.bfrt.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.bfrt.GetForwardingPipelineConfigResponse;
import io.p4pulse.proto.bfrt.ReadRequest;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TargetDevice;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.proto.bfrt.WriteRequest;
import io.p4pulse.target.Access;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The unary calls to one device, each with a deadline, and their errors in plain words. */
final class Calls {
  private static final Duration CALL_DEADLINE = Duration.ofSeconds(20);
  private static final Duration INSTALL_DEADLINE = Duration.ofMinutes(5);
  private static final int BATCH = 1024;
  // The protobuf default, 0, would mean pipe 0 alone.
  private static final int ALL_PIPES = 0xffff;
  private static final int ALL = 0xff;

  private final BfRuntimeGrpc.BfRuntimeBlockingStub stub;
  private final BfRtConnector.Device device;
  private final TargetDevice everywhere;

  private String program = "";

  Calls(ManagedChannel channel, BfRtConnector.Device device) {
    this.device = device;
    stub = BfRuntimeGrpc.newBlockingStub(channel);
    everywhere = everyPipeOf(device.id());
  }

  /** Reads and writes name their program, and so need no binding. */
  void address(String name) {
    program = name;
  }

  boolean mayWrite() {
    return device.access() == Access.OWN;
  }

  static TargetDevice everyPipeOf(int deviceId) {
    return TargetDevice.newBuilder()
        .setDeviceId(deviceId)
        .setPipeId(ALL_PIPES)
        .setDirection(ALL)
        .setPrsrId(ALL)
        .build();
  }

  GetForwardingPipelineConfigResponse programs() throws SwitchException {
    try {
      return stub(CALL_DEADLINE)
          .getForwardingPipelineConfig(
              GetForwardingPipelineConfigRequest.newBuilder()
                  .setDeviceId(device.id())
                  .setClientId(device.clientId())
                  .build());
    } catch (StatusRuntimeException e) {
      throw failure("reading the programs of device " + device.id(), e);
    }
  }

  void install(ForwardingPipelineConfig program, String basePath) throws SwitchException {
    configure(
        "installing " + program.getP4Name(),
        SetForwardingPipelineConfigRequest.newBuilder()
            .setAction(SetForwardingPipelineConfigRequest.Action.VERIFY_AND_WARM_INIT_BEGIN_AND_END)
            .setBasePath(basePath)
            .addConfig(program),
        INSTALL_DEADLINE);
  }

  void bind(String program) throws SwitchException {
    try {
      configure(
          "binding to " + program,
          SetForwardingPipelineConfigRequest.newBuilder()
              .setAction(SetForwardingPipelineConfigRequest.Action.BIND)
              .addConfig(ForwardingPipelineConfig.newBuilder().setP4Name(program)),
          CALL_DEADLINE);
    } catch (SwitchException e) {
      if (Grpc.failedWith(e, Status.Code.ALREADY_EXISTS)) {
        throw new SwitchException(
            "another BfRt client owns the program %s at %s; stop that client"
                .formatted(program, device.address()),
            e);
      }
      throw e;
    }
  }

  List<TableEntry> read(Schema.Table table, List<TableEntry> queries) throws SwitchException {
    List<TableEntry> entries = new ArrayList<>();
    for (List<TableEntry> batch : Lists.partition(queries, BATCH)) {
      ReadRequest.Builder request =
          ReadRequest.newBuilder()
              .setTarget(everywhere)
              .setP4Name(program)
              .setClientId(device.clientId());
      batch.forEach(query -> request.addEntitiesBuilder().setTableEntry(query));
      try {
        stub(CALL_DEADLINE)
            .read(request.build())
            .forEachRemaining(
                reply ->
                    reply.getEntitiesList().forEach(each -> entries.add(each.getTableEntry())));
      } catch (StatusRuntimeException e) {
        throw failure("reading " + table.name(), e);
      }
    }
    return entries;
  }

  void write(Schema.Table table, List<Update> updates) throws SwitchException {
    for (List<Update> batch : Lists.partition(updates, BATCH)) {
      if (!mayWrite()) {
        throw new ProgramMismatchException(
            "cannot write " + table.name() + ", because switch.access is observe");
      }
      try {
        stub(CALL_DEADLINE)
            .write(
                WriteRequest.newBuilder()
                    .setTarget(everywhere)
                    .setP4Name(program)
                    .setClientId(device.clientId())
                    .addAllUpdates(batch)
                    .build());
      } catch (StatusRuntimeException e) {
        throw failure("writing " + table.name(), e);
      }
    }
  }

  void write(Schema.Table table, Update.Type type, TableEntry.Builder entry)
      throws SwitchException {
    write(table, List.of(update(type, entry.build())));
  }

  /** Brings the driver's copy up to date. The server says OK even when it has given up. */
  void sync(Schema.Table table) throws SwitchException {
    Update.Builder update = Update.newBuilder().setType(Update.Type.INSERT);
    update
        .getEntityBuilder()
        .getTableOperationBuilder()
        .setTableId(table.id())
        .setTableOperationsType("Sync");
    long start = System.nanoTime();
    write(table, List.of(update.build()));
    if (System.nanoTime() - start >= device.patience().sync().toNanos()) {
      throw new SwitchException(
          "the sync of %s at %s timed out, so its values would be stale"
              .formatted(table.name(), device.address()));
    }
  }

  static Update update(Update.Type type, TableEntry entry) {
    return Update.newBuilder()
        .setType(type)
        .setEntity(Entity.newBuilder().setTableEntry(entry))
        .build();
  }

  private void configure(
      String action, SetForwardingPipelineConfigRequest.Builder request, Duration deadline)
      throws SwitchException {
    try {
      stub(deadline)
          .setForwardingPipelineConfig(
              request.setDeviceId(device.id()).setClientId(device.clientId()).build());
    } catch (StatusRuntimeException e) {
      throw failure(action, e);
    }
  }

  private SwitchException failure(String action, StatusRuntimeException e) {
    return new SwitchException(
        action + " at " + device.address() + " failed: " + Grpc.describe(e), e);
  }

  private BfRuntimeGrpc.BfRuntimeBlockingStub stub(Duration deadline) {
    return stub.withDeadlineAfter(deadline.toMillis(), TimeUnit.MILLISECONDS);
  }
}
