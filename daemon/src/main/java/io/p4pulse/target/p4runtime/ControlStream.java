package io.p4pulse.target.p4runtime;

import com.google.common.util.concurrent.Uninterruptibles;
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
import io.p4pulse.proto.p4runtime.Role;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.target.BackupException;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One P4Runtime StreamChannel. The stream arbitrates once, and then acknowledges digests and sends
 * packets. A stream never changes its election id, because bmv2 loses track of a stream that asks
 * for an id that is in use.
 */
final class ControlStream {
  private static final Duration ARBITRATION_DEADLINE = Duration.ofSeconds(5);
  private static final Duration CLOSE_DEADLINE = Duration.ofMillis(500);
  // Recognises "election id in use". INVALID_ARGUMENT also has other causes, and only the error
  // text distinguishes them.
  private static final Pattern ID_IN_USE_TEXT = Pattern.compile("(?i)exist|in use|used|duplicate");

  /** The outcome of a stream's arbitration. */
  enum Standing {
    PRIMARY,
    BACKUP,
    /** Since P4Runtime 1.1: there is no primary, but the switch has seen a higher id. */
    VACANT,
    ID_IN_USE,
    INVALID
  }

  /**
   * The switch's answer to an arbitration request.
   *
   * @param highest the primary's election id or, without a primary, the highest id that the switch
   *     has seen
   * @param role the role as the switch echoes it, including the config that the switch has stored
   *     for the role. The name is empty on a server without roles.
   */
  record Answer(Standing standing, ElectionId highest, Role role, String detail) {
    boolean isAccepted() {
      return standing != Standing.ID_IN_USE && standing != Standing.INVALID;
    }
  }

  private final P4RuntimeConnector.Device device;
  private final ElectionId id;
  private final DigestQueue digests;
  private final StreamObserver<StreamMessageRequest> requests;
  private final Map<Integer, String> digestNames = new ConcurrentHashMap<>();
  private final CountDownLatch answered = new CountDownLatch(1);
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile @Nullable Answer answer;
  private volatile @Nullable String failure;
  private volatile boolean isReleased;
  private boolean isClosed;

  ControlStream(
      ManagedChannel channel,
      P4RuntimeConnector.Device device,
      ElectionId id,
      DigestQueue digests) {
    this.device = device;
    this.id = id;
    this.digests = digests;
    var method = P4RuntimeGrpc.getStreamChannelMethod();
    var decoded = method.toBuilder(method.getRequestMarshaller(), new StreamDecoder()).build();
    requests =
        ClientCalls.asyncBidiStreamingCall(
            channel.newCall(decoded, CallOptions.DEFAULT), new Responses());
  }

  ElectionId id() {
    return id;
  }

  /**
   * Sends the arbitration request and waits for the answer. A role without a name is the default
   * role.
   */
  Answer arbitrate(Role role) throws SwitchException {
    var update = MasterArbitrationUpdate.newBuilder().setDeviceId(device.id());
    if (!id.equals(ElectionId.NONE)) {
      update.setElectionId(Rpc.encode(id));
    }
    if (!role.getName().isEmpty()) {
      update.setRole(role);
    }
    send(StreamMessageRequest.newBuilder().setArbitration(update));
    try {
      if (!answered.await(ARBITRATION_DEADLINE.toMillis(), TimeUnit.MILLISECONDS)) {
        throw new SwitchException("no P4Runtime answer from " + device.address());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SwitchException("stopped while connecting", e);
    }
    Answer given = answer;
    if (given == null) {
      throw new SwitchException(Objects.toString(failure));
    }
    return given;
  }

  /** Throws unless the stream is open and the agent is still the primary controller. */
  void checkAlive() throws SwitchException {
    String reason = failure;
    if (reason != null) {
      throw new SwitchException(reason);
    }
    Answer latest = answer;
    if (latest != null && latest.standing() != Standing.PRIMARY) {
      throw backup(device, latest.highest(), id);
    }
  }

  static BackupException backup(
      P4RuntimeConnector.Device device, ElectionId primary, ElectionId own) {
    return new BackupException(
        "not the primary controller of %s: the primary has election id %s, and this agent %s"
                .formatted(device.address(), primary, own)
            + "; to measure alongside that controller, set switch.access to observe");
  }

  void sendPacket(byte[] frame) throws SwitchException {
    checkAlive();
    send(
        StreamMessageRequest.newBuilder()
            .setPacket(PacketOut.newBuilder().setPayload(ByteString.copyFrom(frame))));
  }

  void expectDigest(int digestId, String name) {
    digestNames.put(digestId, name);
  }

  /** Releases the election id, and waits briefly for the switch to confirm the release. */
  void close() {
    synchronized (this) {
      if (!isClosed) {
        isClosed = true;
        requests.onCompleted();
      }
    }
    if (!Uninterruptibles.awaitUninterruptibly(ended, CLOSE_DEADLINE)) {
      requests.onError(Status.CANCELLED.asException());
    }
  }

  /**
   * Whether the switch itself ended the stream. Otherwise the switch may still consider the
   * election id to be in use.
   */
  boolean isReleased() {
    return isReleased;
  }

  private synchronized void send(StreamMessageRequest.Builder request) {
    if (!isClosed) {
      requests.onNext(request.build());
    }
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

  private void receive(MasterArbitrationUpdate update) {
    Standing standing =
        switch (Status.fromCodeValue(update.getStatus().getCode()).getCode()) {
          case OK -> Standing.PRIMARY;
          case NOT_FOUND -> Standing.VACANT;
          default -> Standing.BACKUP;
        };
    answer = new Answer(standing, Rpc.decode(update.getElectionId()), update.getRole(), "");
    answered.countDown();
  }

  private void end(String reason) {
    failure = reason;
    answered.countDown();
    ended.countDown();
  }

  private final class Responses implements StreamObserver<StreamDecoder.Message> {
    @Override
    public void onNext(StreamDecoder.Message message) {
      if (message instanceof StreamDecoder.Digests list) {
        receive(list);
      } else if (message instanceof StreamDecoder.Other other
          && other.response().hasArbitration()) {
        receive(other.response().getArbitration());
      }
    }

    @Override
    public void onError(Throwable error) {
      String detail = Grpc.describe(error);
      boolean isFirst = answered.getCount() > 0;
      if (isFirst && Status.fromThrowable(error).getCode() == Status.Code.INVALID_ARGUMENT) {
        Standing standing =
            ID_IN_USE_TEXT.matcher(detail).find() ? Standing.ID_IN_USE : Standing.INVALID;
        answer = new Answer(standing, ElectionId.NONE, Role.getDefaultInstance(), detail);
      }
      end(
          (isFirst ? "cannot connect to " : "lost the connection to ")
              + device.address()
              + ": "
              + detail);
    }

    @Override
    public void onCompleted() {
      isReleased = true;
      end(device.address() + " closed the P4Runtime stream");
    }
  }
}
