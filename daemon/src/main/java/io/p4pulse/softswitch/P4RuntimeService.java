package io.p4pulse.softswitch;

import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.p4runtime.CapabilitiesRequest;
import io.p4pulse.proto.p4runtime.CapabilitiesResponse;
import io.p4pulse.proto.p4runtime.ForwardingPipelineConfig;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigResponse;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.ReadRequest;
import io.p4pulse.proto.p4runtime.ReadResponse;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigResponse;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.proto.p4runtime.WriteRequest;
import io.p4pulse.proto.p4runtime.WriteResponse;
import java.util.function.Supplier;

/** Implements the P4Runtime gRPC service for the software switch. */
final class P4RuntimeService extends P4RuntimeGrpc.P4RuntimeImplBase {
  private final SoftSwitch device;

  P4RuntimeService(SoftSwitch device) {
    this.device = device;
  }

  @Override
  public StreamObserver<StreamMessageRequest> streamChannel(
      StreamObserver<StreamMessageResponse> responses) {
    return device.controllers().open((ServerCallStreamObserver<StreamMessageResponse>) responses);
  }

  @Override
  public void write(WriteRequest request, StreamObserver<WriteResponse> reply) {
    answer(
        reply,
        () -> {
          device.write(request);
          return WriteResponse.getDefaultInstance();
        });
  }

  @Override
  public void read(ReadRequest request, StreamObserver<ReadResponse> reply) {
    answer(reply, () -> ReadResponse.newBuilder().addAllEntities(device.read(request)).build());
  }

  @Override
  public void setForwardingPipelineConfig(
      SetForwardingPipelineConfigRequest request,
      StreamObserver<SetForwardingPipelineConfigResponse> reply) {
    answer(
        reply,
        () -> {
          device.install(request);
          return SetForwardingPipelineConfigResponse.getDefaultInstance();
        });
  }

  @Override
  public void getForwardingPipelineConfig(
      GetForwardingPipelineConfigRequest request,
      StreamObserver<GetForwardingPipelineConfigResponse> reply) {
    answer(
        reply,
        () -> {
          ForwardingPipelineConfig.Builder config =
              device.config(request.getDeviceId()).toBuilder();
          switch (request.getResponseType()) {
            case COOKIE_ONLY -> config.clearP4Info().clearP4DeviceConfig();
            case P4INFO_AND_COOKIE -> config.clearP4DeviceConfig();
            case DEVICE_CONFIG_AND_COOKIE -> config.clearP4Info();
            default -> {}
          }
          return GetForwardingPipelineConfigResponse.newBuilder().setConfig(config).build();
        });
  }

  @Override
  public void capabilities(
      CapabilitiesRequest request, StreamObserver<CapabilitiesResponse> reply) {
    answer(reply, () -> CapabilitiesResponse.newBuilder().setP4RuntimeApiVersion("1.3.0").build());
  }

  private static <T> void answer(StreamObserver<T> reply, Supplier<T> work) {
    try {
      reply.onNext(work.get());
      reply.onCompleted();
    } catch (StatusRuntimeException e) {
      reply.onError(e);
    } catch (OutOfMemoryError e) {
      // Installing a program allocates all of its registers at once. If that fails, they are
      // garbage, so the switch can safely continue.
      reply.onError(
          P4RuntimeErrors.of(Status.RESOURCE_EXHAUSTED, "the software switch is out of memory"));
    }
  }
}
