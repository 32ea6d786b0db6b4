package io.p4pulse.target.bfrt;

import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.DigestList;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigResponseType;
import io.p4pulse.proto.bfrt.StreamMessageRequest;
import io.p4pulse.proto.bfrt.StreamMessageResponse;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import java.math.BigInteger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The stream channel. It never acknowledges a digest, because the server would end it. */
final class Subscription {
  private static final Duration ANSWER_DEADLINE = Duration.ofSeconds(5);

  private record Expected(Schema.Table digest, Chip.Listener listener) {}

  private final BfRtConnector.Device device;
  private final DigestQueue digests;
  private final StreamObserver<StreamMessageRequest> requests;
  private final Map<Integer, Expected> listeners = new ConcurrentHashMap<>();
  private final CountDownLatch answered = new CountDownLatch(1);
  private final CountDownLatch started = new CountDownLatch(1);
  private volatile @Nullable String failure;

  /** The queue only counts what cannot be decoded. */
  Subscription(ManagedChannel channel, BfRtConnector.Device device, DigestQueue digests) {
    this.device = device;
    this.digests = digests;
    requests = BfRuntimeGrpc.newStub(channel).streamChannel(new Responses());
  }

  void subscribe() throws SwitchException {
    StreamMessageRequest.Builder request =
        StreamMessageRequest.newBuilder().setClientId(device.clientId());
    request
        .getSubscribeBuilder()
        .setDeviceId(device.id())
        .getNotificationsBuilder()
        .setEnableLearnNotifications(true);
    requests.onNext(request.build());
    if (!await(answered, ANSWER_DEADLINE)) {
      throw new SwitchException("no BfRt answer from " + device.address());
    }
  }

  /** Whether the device came up with the program, which the install's own answer does not say. */
  boolean awaitWarmStart() throws SwitchException {
    return await(started, device.patience().warmStart());
  }

  void listen(Schema.Table digest, Chip.Listener listener) {
    listeners.put(digest.id(), new Expected(digest, listener));
  }

  void checkAlive() throws SwitchException {
    String reason = failure;
    if (reason != null) {
      throw new SwitchException(reason);
    }
  }

  private boolean await(CountDownLatch event, Duration deadline) throws SwitchException {
    try {
      boolean happened = event.await(deadline.toMillis(), TimeUnit.MILLISECONDS);
      checkAlive();
      return happened;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SwitchException("stopped while connecting", e);
    }
  }

  private void fail(String reason) {
    if (failure == null) {
      failure = reason;
    }
    answered.countDown();
    started.countDown();
  }

  private void refuse(String reason) {
    fail(
        "%s refused BfRt client %d, whose tofino.client_id may be in use: %s"
            .formatted(device.address(), device.clientId(), reason));
  }

  private void receive(DigestList list) {
    Expected expected = listeners.get(list.getDigestId());
    int pipe = list.getTarget().getPipeId();
    for (TableData sample : list.getDataList()) {
      List<BigInteger> members = expected == null ? List.of() : members(expected.digest(), sample);
      if (expected == null || members.isEmpty() || pipe < 0 || pipe >= Chip.MOST_PIPES) {
        digests.reject();
      } else {
        expected.listener().onDigest(pipe, members);
      }
    }
  }

  /** Empty if one is missing. */
  private static List<BigInteger> members(Schema.Table digest, TableData sample) {
    Map<Integer, BigInteger> values = new HashMap<>();
    for (DataField field : sample.getFieldsList()) {
      values.put(field.getFieldId(), Fields.decode(field.getStream()));
    }
    List<BigInteger> members = new ArrayList<>();
    for (Schema.Field field : digest.data()) {
      BigInteger value = values.get(field.id());
      if (value == null) {
        return List.of();
      }
      members.add(value);
    }
    return members;
  }

  private final class Responses implements StreamObserver<StreamMessageResponse> {
    @Override
    public void onNext(StreamMessageResponse response) {
      if (response.hasDigest()) {
        receive(response.getDigest());
      } else if (response.hasSubscribe()) {
        if (response.getSubscribe().getStatus().getCode() != Status.Code.OK.value()) {
          refuse(response.getSubscribe().getStatus().getMessage());
        }
        answered.countDown();
      } else if (response
              .getSetForwardingPipelineConfigResponse()
              .getSetForwardingPipelineConfigResponseType()
          == SetForwardingPipelineConfigResponseType.WARM_INIT_FINISHED) {
        started.countDown();
      }
    }

    @Override
    public void onError(Throwable error) {
      if (answered.getCount() == 0) {
        fail("lost the connection to " + device.address() + ": " + Grpc.describe(error));
      } else if (Status.fromThrowable(error).getCode() == Status.Code.INVALID_ARGUMENT) {
        refuse(Grpc.describe(error));
      } else {
        fail("cannot connect to " + device.address() + ": " + Grpc.describe(error));
      }
    }

    @Override
    public void onCompleted() {
      fail(device.address() + " closed the BfRt stream");
    }
  }
}
