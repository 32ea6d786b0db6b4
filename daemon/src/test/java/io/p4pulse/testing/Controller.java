package io.p4pulse.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.TextFormat;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.Role;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.proto.p4runtime.WriteRequest;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Someone else's P4Runtime controller. It shares no code with the agent's client. */
public final class Controller implements AutoCloseable {
  private final ManagedChannel channel;
  private final Uint128 id;
  private final long deviceId;
  private final String role;
  private final StreamObserver<StreamMessageRequest> requests;
  private final List<Status.Code> heard = new CopyOnWriteArrayList<>();
  private final CountDownLatch ended = new CountDownLatch(1);

  public Controller(int port, long electionId) throws Exception {
    this("127.0.0.1", port, Uint128.newBuilder().setLow(electionId).build(), "");
  }

  /** Arbitrates for device 0, and waits for the answer. */
  public Controller(String host, int port, Uint128 id, String role) throws Exception {
    this(host, port, 0, id, Role.newBuilder().setName(role).build());
  }

  public Controller(String host, int port, long deviceId, Uint128 id, Role role) throws Exception {
    this.id = id;
    this.deviceId = deviceId;
    this.role = role.getName();
    channel = P4RuntimeConnector.plainChannel(host, port);
    requests = P4RuntimeGrpc.newStub(channel).withWaitForReady().streamChannel(new Listener());
    StreamMessageRequest.Builder request = StreamMessageRequest.newBuilder();
    request.getArbitrationBuilder().setDeviceId(deviceId).setElectionId(id).setRole(role);
    requests.onNext(request.build());
    Await.until(heard::size, size -> size > 0);
  }

  /** The status of each arbitration message so far, and of an error that ended the stream. */
  public List<Status.Code> heard() {
    return List.copyOf(heard);
  }

  public void install(P4Info p4Info, ByteString deviceConfig) {
    var request =
        SetForwardingPipelineConfigRequest.newBuilder()
            .setDeviceId(deviceId)
            .setElectionId(id)
            .setRole(role)
            .setAction(SetForwardingPipelineConfigRequest.Action.VERIFY_AND_COMMIT);
    request.getConfigBuilder().setP4Info(p4Info).setP4DeviceConfig(deviceConfig);
    P4RuntimeGrpc.newBlockingStub(channel).setForwardingPipelineConfig(request.build());
  }

  /** Takes a WriteRequest as text. It fails unless this is the primary. */
  public void write(String text) throws Exception {
    WriteRequest.Builder request = TextFormat.parse(text, WriteRequest.class).toBuilder();
    request.setDeviceId(deviceId).setElectionId(id).setRole(role);
    P4RuntimeGrpc.newBlockingStub(channel).write(request.build());
  }

  /** Returns once the switch has ended this controller's stream. */
  @Override
  public void close() throws InterruptedException {
    if (!channel.isShutdown()) {
      requests.onCompleted();
      assertThat(ended.await(2, TimeUnit.MINUTES)).as("the stream has ended").isTrue();
      channel.shutdownNow();
    }
  }

  private final class Listener implements StreamObserver<StreamMessageResponse> {
    @Override
    public void onNext(StreamMessageResponse response) {
      if (response.hasArbitration()) {
        heard.add(Status.fromCodeValue(response.getArbitration().getStatus().getCode()).getCode());
      }
    }

    @Override
    public void onError(Throwable error) {
      heard.add(Status.fromThrowable(error).getCode());
      ended.countDown();
    }

    @Override
    public void onCompleted() {
      ended.countDown();
    }
  }
}
