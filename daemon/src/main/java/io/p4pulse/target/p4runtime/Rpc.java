package io.p4pulse.target.p4runtime;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.ForwardingPipelineConfig;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigRequest.ResponseType;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.ReadRequest;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.proto.p4runtime.WriteRequest;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes the unary P4Runtime calls to one device. Each call has a deadline, and each failure becomes
 * a message for the operator.
 */
final class Rpc {
  private static final Duration PIPELINE_DEADLINE = Duration.ofSeconds(10);
  private static final Duration CALL_DEADLINE = Duration.ofSeconds(20);
  private static final Duration INSTALL_DEADLINE = Duration.ofMinutes(2);
  private static final Duration TIME_PER_UPDATE = Duration.ofMillis(2);
  // Keeps a request within the 4 MB that a gRPC server accepts by default, and within 12 MB of
  // heap.
  static final int UPDATES_PER_CALL = 16_384;
  private static final long NO_DEVICE = -1;
  // An id with the prefix of a table id, but one that no role's config would list.
  private static final int NO_TABLE = 0x02ffffff;

  private final P4RuntimeGrpc.P4RuntimeBlockingStub stub;
  private final P4RuntimeConnector.Device device;
  private final String role;
  private final CallTimer timer;
  // Null until the agent is the primary, and no write is sent until then. bmv2 would accept a write
  // without an election id while it has no controller.
  private @Nullable ElectionId election;

  Rpc(ManagedChannel channel, P4RuntimeConnector.Device device, String role, CallTimer timer) {
    this.stub = P4RuntimeGrpc.newBlockingStub(channel);
    this.device = device;
    this.role = role;
    this.timer = timer;
  }

  void writeAs(ElectionId id) {
    election = id;
  }

  /** The running pipeline's P4Info and cookie, unless the switch has none. */
  Optional<ForwardingPipelineConfig> pipeline() throws SwitchException {
    return config(device.id(), ResponseType.P4INFO_AND_COOKIE)
        .filter(ForwardingPipelineConfig::hasP4Info);
  }

  /** The pipeline's cookie, or 0 if there is no pipeline or the pipeline has no cookie. */
  long cookie() throws SwitchException {
    return config(device.id(), ResponseType.COOKIE_ONLY).map(Rpc::cookieOf).orElse(0L);
  }

  ByteString deviceConfig() throws SwitchException {
    return config(device.id(), ResponseType.DEVICE_CONFIG_AND_COOKIE)
        .map(ForwardingPipelineConfig::getP4DeviceConfig)
        .orElse(ByteString.EMPTY);
  }

  /**
   * Whether the server rejects a device id that does not exist. The specification requires that,
   * but bmv2 does not do it.
   */
  boolean knowsItsDevices() throws SwitchException {
    try {
      config(NO_DEVICE, ResponseType.COOKIE_ONLY);
      return false;
    } catch (SwitchException e) {
      if (Grpc.failedWith(e, Status.Code.NOT_FOUND)) {
        return true;
      }
      throw e;
    }
  }

  /** Whether the switch has stored a config that limits the role. This check only reads. */
  boolean roleHasLimits() throws SwitchException {
    Entity.Builder query = Entity.newBuilder();
    query.getTableEntryBuilder().setTableId(NO_TABLE);
    try {
      read("the limits of the role", query);
      return false;
    } catch (SwitchException e) {
      if (Grpc.failedWith(e, Status.Code.UNAVAILABLE)
          || Grpc.failedWith(e, Status.Code.DEADLINE_EXCEEDED)) {
        throw e;
      }
      return Grpc.failedWith(e, Status.Code.PERMISSION_DENIED);
    }
  }

  /**
   * Whether the highest election id that Stratum has seen in the role differs from this id. Stratum
   * reveals that when it refuses a write. The write that is sent names no entity, so it cannot
   * change anything.
   */
  boolean hasSeenOtherIdThan(ElectionId id) {
    try {
      writeBatch("nothing", List.of(Update.getDefaultInstance()), encode(id));
      return false;
    } catch (SwitchException e) {
      return Grpc.failedWith(e, Status.Code.PERMISSION_DENIED)
          && String.valueOf(e.getMessage()).contains("is not primary");
    }
  }

  void install(Program program) throws SwitchException {
    var request =
        SetForwardingPipelineConfigRequest.newBuilder()
            .setDeviceId(device.id())
            .setRole(role)
            .setElectionId(election())
            .setAction(SetForwardingPipelineConfigRequest.Action.VERIFY_AND_COMMIT);
    request
        .getConfigBuilder()
        .setP4Info(program.p4Info())
        .setP4DeviceConfig(program.markedDeviceConfig())
        .getCookieBuilder()
        .setCookie(program.cookie());
    call(
        "installing the program on device " + device.id(),
        INSTALL_DEADLINE,
        () -> stub(INSTALL_DEADLINE).setForwardingPipelineConfig(request.build()));
  }

  List<Entity> read(String what, Entity.Builder query) throws SwitchException {
    List<Entity> entities = new ArrayList<>();
    read(what, query, entities::add);
    return entities;
  }

  void read(String what, Entity.Builder query, ReadResponses.EntityReader reader)
      throws SwitchException {
    ReadRequest request =
        ReadRequest.newBuilder().setDeviceId(device.id()).setRole(role).addEntities(query).build();
    List<ByteString> responses =
        call(
            "reading " + what,
            CallTimer.OVERDUE_AFTER,
            () ->
                Lists.newArrayList(
                    ClientCalls.blockingServerStreamingCall(
                        stub.getChannel(),
                        ReadResponses.READ,
                        stub(CALL_DEADLINE).getCallOptions(),
                        request)));
    for (ByteString response : responses) {
      ReadResponses.forEachEntity(response, reader);
    }
  }

  void write(String what, List<Update> updates) throws SwitchException {
    for (List<Update> batch : Lists.partition(updates, UPDATES_PER_CALL)) {
      writeBatch(what, batch, election());
    }
  }

  private void writeBatch(String what, List<Update> updates, Uint128 id) throws SwitchException {
    WriteRequest request =
        WriteRequest.newBuilder()
            .setDeviceId(device.id())
            .setRole(role)
            .setElectionId(id)
            .addAllUpdates(updates)
            .build();
    Duration work = TIME_PER_UPDATE.multipliedBy(updates.size());
    call(
        "writing " + what,
        CallTimer.OVERDUE_AFTER.plus(work),
        () -> stub(CALL_DEADLINE.plus(work)).write(request));
  }

  static Update update(Update.Type type, Entity.Builder entity) {
    return Update.newBuilder().setType(type).setEntity(entity).build();
  }

  static long cookieOf(ForwardingPipelineConfig config) {
    return config.getCookie().getCookie();
  }

  static Uint128 encode(ElectionId id) {
    return Uint128.newBuilder().setHigh(id.high()).setLow(id.low()).build();
  }

  static ElectionId decode(Uint128 id) {
    return new ElectionId(id.getHigh(), id.getLow());
  }

  private Uint128 election() throws SwitchException {
    if (election == null) {
      throw new SwitchException("an observer does not write to the switch");
    }
    return encode(election);
  }

  private Optional<ForwardingPipelineConfig> config(long deviceId, ResponseType type)
      throws SwitchException {
    var request =
        GetForwardingPipelineConfigRequest.newBuilder()
            .setDeviceId(deviceId)
            .setResponseType(type)
            .build();
    try {
      return Optional.of(
          call(
              "reading the pipeline of device " + deviceId,
              CallTimer.OVERDUE_AFTER,
              () -> stub(PIPELINE_DEADLINE).getForwardingPipelineConfig(request).getConfig()));
    } catch (SwitchException e) {
      if (Grpc.failedWith(e, Status.Code.FAILED_PRECONDITION)) {
        return Optional.empty();
      }
      // Stratum has no device 0, and calls that id invalid.
      if (e.getCause() != null
          && (Grpc.failedWith(e, Status.Code.NOT_FOUND)
              || Grpc.failedWith(e, Status.Code.INVALID_ARGUMENT))) {
        throw new SwitchException(e.getMessage() + "; correct switch.device_id", e.getCause());
      }
      throw e;
    }
  }

  private <T> T call(String action, Duration overdueAfter, Supplier<T> work)
      throws SwitchException {
    try {
      return timer.time(device.address(), overdueAfter, work::get);
    } catch (StatusRuntimeException e) {
      // gRPC's text for an exceeded deadline includes the elapsed time, so each retry would look
      // like a new error. A fixed message is used instead.
      String message =
          switch (e.getStatus().getCode()) {
            case UNAVAILABLE -> "cannot connect to " + device.address() + ": " + Grpc.describe(e);
            case DEADLINE_EXCEEDED -> CallTimer.noAnswerMessage(device.address());
            default -> action + " at " + device.address() + " failed: " + Grpc.describe(e);
          };
      throw new SwitchException(message, e);
    }
  }

  private P4RuntimeGrpc.P4RuntimeBlockingStub stub(Duration deadline) {
    return stub.withDeadlineAfter(deadline.toMillis(), TimeUnit.MILLISECONDS);
  }
}
