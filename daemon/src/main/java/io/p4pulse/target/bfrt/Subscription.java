package io.p4pulse.target.bfrt;

import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.StreamMessageRequest;
import io.p4pulse.proto.bfrt.StreamMessageResponse;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * A BfRt stream, which holds one client id. The stream never acknowledges a digest, because the
 * server would then end the stream.
 */
final class Subscription {
  private final Connection connection;
  private final Consumer<StreamMessageResponse> listener;
  private final StreamObserver<StreamMessageRequest> requests;
  private final CompletableFuture<Status> answer = new CompletableFuture<>();
  private final CompletableFuture<Void> end = new CompletableFuture<>();
  private volatile boolean isReleased;

  private Subscription(Connection connection, Consumer<StreamMessageResponse> listener) {
    this.connection = connection;
    this.listener = listener;
    requests = BfRuntimeGrpc.newStub(connection.channel()).streamChannel(new Responses());
  }

  /**
   * Subscribes with a client id, and returns empty if the id is in use. Call this method only right
   * after the driver has answered another call. If a stream ends before the driver has read its
   * first message, the driver mistakes it for the stream of client 0, and drops that client.
   */
  static Optional<Subscription> open(
      Connection connection,
      BfRtConnector.Device device,
      int id,
      Consumer<StreamMessageResponse> listener)
      throws SwitchException {
    StreamMessageRequest.Builder request = StreamMessageRequest.newBuilder().setClientId(id);
    request
        .getSubscribeBuilder()
        .setDeviceId(device.id())
        .getNotificationsBuilder()
        .setEnableLearnNotifications(id == device.clientId());
    connection.checkAlive();
    Subscription subscription = new Subscription(connection, listener);
    subscription.requests.onNext(request.build());
    if (!Connection.awaitCompletion(subscription.answer, device.timeouts().answer())) {
      connection.onUnresponsive();
      connection.checkAlive();
    }
    Status status = subscription.answer.join();
    if (status.getCode() == Status.Code.INVALID_ARGUMENT) {
      return Optional.empty();
    }
    if (!status.isOk()) {
      throw new SwitchException(
          "cannot connect to " + device.address() + ": " + Grpc.describe(status.asException()));
    }
    return Optional.of(subscription);
  }

  boolean isOn(Connection given) {
    return connection.equals(given);
  }

  /** Releases the client id. The returned future completes when the driver has ended the stream. */
  CompletableFuture<Void> release() {
    isReleased = true;
    requests.onCompleted();
    return end;
  }

  private final class Responses implements StreamObserver<StreamMessageResponse> {
    @Override
    public void onNext(StreamMessageResponse response) {
      if (response.hasSubscribe()) {
        var status = response.getSubscribe().getStatus();
        answer.complete(
            Status.fromCodeValue(status.getCode()).withDescription(status.getMessage()));
      } else {
        listener.accept(response);
      }
    }

    @Override
    public void onError(Throwable error) {
      onEnd(Status.fromThrowable(error));
    }

    @Override
    public void onCompleted() {
      onEnd(Status.OK);
    }

    private void onEnd(Status status) {
      if (!answer.complete(status.isOk() ? Status.CANCELLED : status) && !isReleased) {
        connection.onStreamLost(status);
      }
      end.complete(null);
    }
  }
}
