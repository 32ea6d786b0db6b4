package io.p4pulse.target.p4runtime;

import com.google.protobuf.ByteString;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.p4runtime.DigestListAck;
import io.p4pulse.proto.p4runtime.MasterArbitrationUpdate;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.PacketOut;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The stream channel: wins arbitration, then acknowledges digests and sends packets. */
final class ControlStream {
  private static final Duration ARBITRATION_DEADLINE = Duration.ofSeconds(5);

  private final P4RuntimeConnector.Device device;
  private final DigestQueue digests;
  private final StreamObserver<StreamMessageRequest> requests;
  private final Map<Integer, String> digestNames = new ConcurrentHashMap<>();
  private final CountDownLatch answered = new CountDownLatch(1);
  private volatile @Nullable String failure;

  ControlStream(ManagedChannel channel, P4RuntimeConnector.Device device, DigestQueue digests) {
    this.device = device;
    this.digests = digests;
    var method = P4RuntimeGrpc.getStreamChannelMethod();
    var decoded = method.toBuilder(method.getRequestMarshaller(), new StreamDecoder()).build();
    requests =
        ClientCalls.asyncBidiStreamingCall(
            channel.newCall(decoded, CallOptions.DEFAULT), new Responses());
  }

  void becomePrimary() throws SwitchException {
    send(
        StreamMessageRequest.newBuilder()
            .setArbitration(
                MasterArbitrationUpdate.newBuilder()
                    .setDeviceId(device.id())
                    .setElectionId(device.election())));
    try {
      if (!answered.await(ARBITRATION_DEADLINE.toMillis(), TimeUnit.MILLISECONDS)) {
        throw new SwitchException("no P4Runtime answer from " + device.address());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SwitchException("stopped while connecting", e);
    }
    checkAlive();
  }

  void checkAlive() throws SwitchException {
    String reason = failure;
    if (reason != null) {
      throw new SwitchException(reason);
    }
  }

  void sendPacket(byte[] frame) throws SwitchException {
    checkAlive();
    send(
        StreamMessageRequest.newBuilder()
            .setPacket(PacketOut.newBuilder().setPayload(ByteString.copyFrom(frame))));
  }

  void expectDigest(int id, String name) {
    digestNames.put(id, name);
  }

  private synchronized void send(StreamMessageRequest.Builder request) {
    requests.onNext(request.build());
  }

  private void fail(String reason) {
    if (failure == null) {
      failure = reason;
    }
    answered.countDown();
  }

  private void receive(StreamDecoder.Digests list) {
    String name = digestNames.get(list.id());
    for (int left = list.rejected() + (name == null ? list.batch().size() : 0); left > 0; left--) {
      digests.reject();
    }
    if (name != null) {
      digests.offer(name, list.batch());
    }
    send(
        StreamMessageRequest.newBuilder()
            .setDigestAck(
                DigestListAck.newBuilder().setDigestId(list.id()).setListId(list.listId())));
  }

  private final class Responses implements StreamObserver<StreamDecoder.Message> {
    @Override
    public void onNext(StreamDecoder.Message message) {
      if (message instanceof StreamDecoder.Digests list) {
        receive(list);
      } else if (message instanceof StreamDecoder.Other other
          && other.response().hasArbitration()) {
        StreamMessageResponse response = other.response();
        if (response.getArbitration().getStatus().getCode() == Status.Code.OK.value()) {
          answered.countDown();
        } else {
          fail(
              "not the primary controller of "
                  + device.address()
                  + ": it has seen election id "
                  + Long.toUnsignedString(response.getArbitration().getElectionId().getLow())
                  + ", and switch.election_id is "
                  + device.electionId());
        }
      }
    }

    @Override
    public void onError(Throwable error) {
      String what = answered.getCount() > 0 ? "cannot connect to " : "lost the connection to ";
      fail(what + device.address() + ": " + Grpc.describe(error));
    }

    @Override
    public void onCompleted() {
      fail(device.address() + " closed the P4Runtime stream");
    }
  }
}
