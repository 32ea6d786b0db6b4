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
 * One stream channel: arbitrates once, then acknowledges digests and sends packets. It never
 * changes its election id, because bmv2 loses track of a stream that asks for one in use.
 */
final class ControlStream {
  private static final Duration ARBITRATION_DEADLINE = Duration.ofSeconds(5);
  private static final Duration CLOSE_DEADLINE = Duration.ofMillis(500);
  // INVALID_ARGUMENT has other causes too, and only its text tells them apart.
  private static final Pattern TAKEN = Pattern.compile("(?i)exist|in use|used|duplicate");

  /** Where a stream stands after its arbitration. */
  enum Standing {
    PRIMARY,
    BACKUP,
    /** Since P4Runtime 1.1: there is no primary, but the switch has seen a higher id. */
    VACANT,
    ID_IN_USE,
    INVALID
  }

  /**
   * The switch's answer.
   *
   * @param highest the primary's id, or else the highest that the switch has seen
   * @param role as the switch repeats it; its name is empty on a server without roles. It includes
   *     the config that the switch has stored for the role.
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

  /** A role without a name is the default one. */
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

  /** Throws unless the stream is open and still the primary's. */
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
            + "; to measure beside it, set switch.access to observe");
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

  /** Gives the election id back, and waits a moment for the switch to confirm it. */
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

  /** Whether the switch itself ended the stream. If not, it may still hold the election id. */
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
        Standing standing = TAKEN.matcher(detail).find() ? Standing.ID_IN_USE : Standing.INVALID;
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
