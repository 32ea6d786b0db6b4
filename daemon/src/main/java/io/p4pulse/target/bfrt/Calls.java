package io.p4pulse.target.bfrt;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.Entity;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.proto.bfrt.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.bfrt.GetForwardingPipelineConfigResponse;
import io.p4pulse.proto.bfrt.ReadRequest;
import io.p4pulse.proto.bfrt.ReadResponse;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigResponse;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TargetDevice;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.proto.bfrt.WriteRequest;
import io.p4pulse.proto.bfrt.WriteResponse;
import io.p4pulse.target.Access;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/**
 * Makes the unary BfRt calls to one device. Each call has a deadline, and each failure becomes a
 * message for the operator.
 */
final class Calls {
  private static final Duration CALL_DEADLINE = Duration.ofSeconds(20);
  private static final Duration INSTALL_DEADLINE = Duration.ofMinutes(5);
  private static final int BATCH = 1024;
  // The protobuf default, 0, would mean pipe 0 alone.
  private static final int ALL_PIPES = 0xffff;
  private static final int ALL = 0xff;

  private interface Call<T> extends BiConsumer<BfRuntimeGrpc.BfRuntimeStub, StreamObserver<T>> {}

  private final Connection connection;
  private final BfRtConnector.Device device;
  private final String program;

  /** Every read and write includes the program's name, so the client does not have to be bound. */
  Calls(Connection connection, BfRtConnector.Device device, String program) {
    this.connection = connection;
    this.device = device;
    this.program = program;
  }

  static TargetDevice everyPipeOf(int deviceId) {
    return TargetDevice.newBuilder()
        .setDeviceId(deviceId)
        .setPipeId(ALL_PIPES)
        .setDirection(ALL)
        .setPrsrId(ALL)
        .build();
  }

  static Update update(Update.Type type, TableEntry entry) {
    return Update.newBuilder()
        .setType(type)
        .setEntity(Entity.newBuilder().setTableEntry(entry))
        .build();
  }

  GetForwardingPipelineConfigResponse programs() throws SwitchException {
    var request =
        GetForwardingPipelineConfigRequest.newBuilder()
            .setDeviceId(device.id())
            .setClientId(device.clientId())
            .build();
    Call<GetForwardingPipelineConfigResponse> call =
        (stub, reply) -> stub.getForwardingPipelineConfig(request, reply);
    try {
      return await("reading the programs of device " + device.id(), call, CALL_DEADLINE).get(0);
    } catch (SwitchException e) {
      throw new SwitchException(e.getMessage() + remedyForPrograms(e), e);
    }
  }

  void install(ForwardingPipelineConfig config, String basePath) throws SwitchException {
    configure(
        "installing " + config.getP4Name(),
        SetForwardingPipelineConfigRequest.newBuilder()
            .setAction(SetForwardingPipelineConfigRequest.Action.VERIFY_AND_WARM_INIT_BEGIN_AND_END)
            .setBasePath(basePath)
            .addConfig(config),
        INSTALL_DEADLINE);
  }

  /** Returns false if another client is bound. */
  boolean bind() throws SwitchException {
    try {
      configure(
          "binding to " + program,
          SetForwardingPipelineConfigRequest.newBuilder()
              .setAction(SetForwardingPipelineConfigRequest.Action.BIND)
              .addConfig(ForwardingPipelineConfig.newBuilder().setP4Name(program)),
          CALL_DEADLINE);
      return true;
    } catch (SwitchException e) {
      if (Grpc.failedWith(e, Status.Code.ALREADY_EXISTS)) {
        return false;
      }
      throw e;
    }
  }

  List<TableEntry> read(Schema.Table table, List<TableEntry> queries) throws SwitchException {
    List<TableEntry> entries = new ArrayList<>();
    for (List<TableEntry> batch : Lists.partition(queries, BATCH)) {
      for (ReadResponse reply :
          awaitWhileAlive("reading " + table.name(), reading(batch, device.clientId()))) {
        reply.getEntitiesList().forEach(entity -> entries.add(entity.getTableEntry()));
      }
    }
    return entries;
  }

  void write(Schema.Table table, List<Update> updates) throws SwitchException {
    for (List<Update> batch : Lists.partition(updates, BATCH)) {
      write(table, batch, device.clientId());
    }
  }

  void write(Schema.Table table, Update.Type type, TableEntry.Builder entry)
      throws SwitchException {
    write(table, List.of(update(type, entry.build())));
  }

  void write(Schema.Table table, List<Update> batch, int clientId) throws SwitchException {
    if (device.access() != Access.OWN) {
      throw new ProgramMismatchException(
          "cannot write " + table.name() + ", because switch.access is observe");
    }
    WriteRequest request =
        WriteRequest.newBuilder()
            .setTarget(everyPipeOf(device.id()))
            .setP4Name(program)
            .setClientId(clientId)
            .addAllUpdates(batch)
            .build();
    Call<WriteResponse> call = (stub, reply) -> stub.write(request, reply);
    awaitWhileAlive("writing " + table.name(), call);
  }

  /**
   * Throws unless the driver answers an empty read. That read uses a separate client id, because
   * otherwise it would wait for the session's lock, which a slow call holds.
   */
  void checkAnswers() throws SwitchException {
    int clientId = ClientIds.forLivenessProbes(device.clientId());
    CompletableFuture<?> probe = start(reading(List.of(), clientId), CALL_DEADLINE);
    if (!Connection.awaitCompletion(probe, device.timeouts().answer())) {
      connection.onUnresponsive();
    }
    connection.checkAlive();
  }

  private Call<ReadResponse> reading(List<TableEntry> queries, int clientId) {
    ReadRequest.Builder request =
        ReadRequest.newBuilder()
            .setTarget(everyPipeOf(device.id()))
            .setP4Name(program)
            .setClientId(clientId);
    queries.forEach(query -> request.addEntitiesBuilder().setTableEntry(query));
    return (stub, reply) -> stub.read(request.build(), reply);
  }

  private void configure(
      String action, SetForwardingPipelineConfigRequest.Builder request, Duration deadline)
      throws SwitchException {
    request.setDeviceId(device.id()).setClientId(device.clientId());
    Call<SetForwardingPipelineConfigResponse> call =
        (stub, reply) -> stub.setForwardingPipelineConfig(request.build(), reply);
    await(action, call, deadline);
  }

  private <T> List<T> await(String action, Call<T> call, Duration deadline) throws SwitchException {
    CompletableFuture<List<T>> replies = start(call, deadline);
    Connection.awaitCompletion(replies, deadline.multipliedBy(2));
    return outcome(action, replies);
  }

  // While a call is slow, a second call checks that the driver still answers. HTTP/2 pings cannot
  // do that job, because the server would close a connection that pings so often.
  private <T> List<T> awaitWhileAlive(String action, Call<T> call) throws SwitchException {
    CompletableFuture<List<T>> replies = start(call, CALL_DEADLINE);
    while (!Connection.awaitCompletion(replies, device.timeouts().slowCall())) {
      checkAnswers();
    }
    return outcome(action, replies);
  }

  private <T> CompletableFuture<List<T>> start(Call<T> call, Duration deadline)
      throws SwitchException {
    connection.checkAlive();
    Replies<T> replies = new Replies<>();
    call.accept(
        BfRuntimeGrpc.newStub(connection.channel())
            .withDeadlineAfter(deadline.toMillis(), TimeUnit.MILLISECONDS),
        replies);
    return replies.all;
  }

  private <T> List<T> outcome(String action, CompletableFuture<List<T>> replies)
      throws SwitchException {
    try {
      return replies.join();
    } catch (CompletionException e) {
      Throwable cause = requireNonNull(e.getCause());
      throw new SwitchException(
          action + " at " + device.address() + " failed: " + Grpc.describe(cause), cause);
    }
  }

  private static String remedyForPrograms(SwitchException e) {
    if (Grpc.failedWith(e, Status.Code.UNIMPLEMENTED)) {
      return "; switch.address is not a BfRt server";
    }
    if (Grpc.failedWith(e, Status.Code.UNAVAILABLE)) {
      return "; check switch.address, and that bf_switchd is running and is not busy installing a"
          + " program";
    }
    if (Grpc.failedWith(e, Status.Code.NOT_FOUND)) {
      return "; put the program's files back where the driver loaded them from";
    }
    return Grpc.failedWith(e, Status.Code.UNKNOWN) ? "; check switch.device_id" : "";
  }

  private static final class Replies<T> implements StreamObserver<T> {
    private final CompletableFuture<List<T>> all = new CompletableFuture<>();
    private final List<T> received = new ArrayList<>();

    @Override
    public void onNext(T reply) {
      received.add(reply);
    }

    @Override
    public void onError(Throwable error) {
      all.completeExceptionally(error);
    }

    @Override
    public void onCompleted() {
      all.complete(received);
    }
  }
}
