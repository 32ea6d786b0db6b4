package io.p4pulse.target.p4runtime;

import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.ForwardingPipelineConfig;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.ReadRequest;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.proto.p4runtime.WriteRequest;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** The unary calls to one device, each with a deadline, and their errors in plain words. */
final class Rpc {
  private static final Duration CALL_DEADLINE = Duration.ofSeconds(20);
  private static final Duration INSTALL_DEADLINE = Duration.ofMinutes(2);

  private final P4RuntimeGrpc.P4RuntimeBlockingStub stub;
  private final P4RuntimeConnector.Device device;

  Rpc(ManagedChannel channel, P4RuntimeConnector.Device device) {
    this.stub = P4RuntimeGrpc.newBlockingStub(channel);
    this.device = device;
  }

  /** The running pipeline's P4Info and cookie, unless the switch has none. */
  Optional<ForwardingPipelineConfig> pipeline() throws SwitchException {
    var request =
        GetForwardingPipelineConfigRequest.newBuilder()
            .setDeviceId(device.id())
            .setResponseType(GetForwardingPipelineConfigRequest.ResponseType.P4INFO_AND_COOKIE)
            .build();
    try {
      return Optional.of(stub(CALL_DEADLINE).getForwardingPipelineConfig(request).getConfig())
          .filter(ForwardingPipelineConfig::hasP4Info);
    } catch (StatusRuntimeException e) {
      if (e.getStatus().getCode() == Status.Code.FAILED_PRECONDITION) {
        return Optional.empty();
      }
      throw failure("reading the pipeline of device " + device.id(), e);
    }
  }

  void install(Program program) throws SwitchException {
    var request =
        SetForwardingPipelineConfigRequest.newBuilder()
            .setDeviceId(device.id())
            .setElectionId(device.election())
            .setAction(SetForwardingPipelineConfigRequest.Action.VERIFY_AND_COMMIT);
    request
        .getConfigBuilder()
        .setP4Info(program.p4Info())
        .setP4DeviceConfig(program.deviceConfig())
        .getCookieBuilder()
        .setCookie(program.cookie());
    try {
      stub(INSTALL_DEADLINE).setForwardingPipelineConfig(request.build());
    } catch (StatusRuntimeException e) {
      throw failure("installing the program on device " + device.id(), e);
    }
  }

  List<Entity> read(String what, Entity.Builder query) throws SwitchException {
    ReadRequest request =
        ReadRequest.newBuilder().setDeviceId(device.id()).addEntities(query).build();
    List<Entity> entities = new ArrayList<>();
    try {
      stub(CALL_DEADLINE)
          .read(request)
          .forEachRemaining(response -> entities.addAll(response.getEntitiesList()));
    } catch (StatusRuntimeException e) {
      throw failure("reading " + what, e);
    }
    return entities;
  }

  void write(String what, List<Update> updates) throws SwitchException {
    if (updates.isEmpty()) {
      return;
    }
    try {
      stub(CALL_DEADLINE)
          .write(
              WriteRequest.newBuilder()
                  .setDeviceId(device.id())
                  .setElectionId(device.election())
                  .addAllUpdates(updates)
                  .build());
    } catch (StatusRuntimeException e) {
      throw failure("writing " + what, e);
    }
  }

  static Update update(Update.Type type, Entity.Builder entity) {
    return Update.newBuilder().setType(type).setEntity(entity).build();
  }

  private SwitchException failure(String action, StatusRuntimeException e) {
    return new SwitchException(
        action + " at " + device.address() + " failed: " + Grpc.describe(e), e);
  }

  private P4RuntimeGrpc.P4RuntimeBlockingStub stub(Duration deadline) {
    return stub.withDeadlineAfter(deadline.toMillis(), TimeUnit.MILLISECONDS);
  }
}
