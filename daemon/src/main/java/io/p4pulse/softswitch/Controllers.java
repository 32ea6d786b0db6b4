package io.p4pulse.softswitch;

import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.p4runtime.DigestList;
import io.p4pulse.proto.p4runtime.MasterArbitrationUpdate;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.proto.p4runtime.Uint128;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The open stream channels, and which of them is the primary controller's. Thread-safe. */
final class Controllers {
  private static final int MAX_STREAMS = 16;
  private static final int MAX_UNACKNOWLEDGED_LISTS = 32;
  private static final Comparator<Uint128> ELECTION_ORDER =
      Comparator.comparing(Uint128::getHigh, Long::compareUnsigned)
          .thenComparing(Uint128::getLow, Long::compareUnsigned);

  private final long deviceId;
  private final Consumer<byte[]> onPacket;
  private final Map<Session, Uint128> elections = new LinkedHashMap<>();
  private long listsSent;

  /** The handler gets the packets that the primary sends into the pipeline. */
  Controllers(long deviceId, Consumer<byte[]> onPacket) {
    this.deviceId = deviceId;
    this.onPacket = onPacket;
  }

  StreamObserver<StreamMessageRequest> open(
      ServerCallStreamObserver<StreamMessageResponse> responses) {
    Session session = new Session(responses);
    responses.setOnCancelHandler(() -> leave(session));
    return session;
  }

  synchronized void checkPrimary(Uint128 election) {
    if (primary().filter(session -> election.equals(elections.get(session))).isEmpty()) {
      throw Refusals.of(Status.PERMISSION_DENIED, "not the primary controller");
    }
  }

  /** Whether more digests would only pile up in the transport's buffers. */
  synchronized boolean isCongested() {
    return primary()
        .filter(session -> session.unacknowledged >= MAX_UNACKNOWLEDGED_LISTS)
        .filter(session -> !session.responses.isReady())
        .isPresent();
  }

  synchronized void sendDigests(DigestList.Builder list) {
    list.setListId(++listsSent).setTimestamp(System.nanoTime());
    primary()
        .ifPresent(
            session -> {
              session.unacknowledged++;
              session.responses.onNext(StreamMessageResponse.newBuilder().setDigest(list).build());
            });
  }

  private synchronized boolean isPrimary(Session session) {
    return primary().equals(Optional.of(session));
  }

  private Optional<Session> primary() {
    return elections.entrySet().stream()
        .max(Map.Entry.comparingByValue(ELECTION_ORDER))
        .map(Map.Entry::getKey);
  }

  private synchronized void arbitrate(Session session, MasterArbitrationUpdate update) {
    Uint128 election = update.getElectionId();
    if (update.getDeviceId() != deviceId) {
      end(session, Refusals.unknownDevice(deviceId));
    } else if (elections.containsValue(election) && !election.equals(elections.get(session))) {
      end(session, Refusals.of(Status.INVALID_ARGUMENT, "the election id is in use"));
    } else if (elections.size() == MAX_STREAMS && !elections.containsKey(session)) {
      end(session, Refusals.of(Status.RESOURCE_EXHAUSTED, "too many controllers"));
    } else if (!session.ended) {
      elections.put(session, election);
      announce();
    }
  }

  private synchronized void end(Session session, @Nullable StatusRuntimeException error) {
    if (session.ended) {
      return;
    }
    leave(session);
    if (error == null) {
      session.responses.onCompleted();
    } else {
      session.responses.onError(error);
    }
  }

  private synchronized void leave(Session session) {
    session.ended = true;
    if (elections.remove(session) != null) {
      announce();
    }
  }

  private synchronized void acknowledge(Session session) {
    session.unacknowledged = Math.max(0, session.unacknowledged - 1);
  }

  private void announce() {
    for (var entry : elections.entrySet()) {
      Uint128 highest = Collections.max(elections.values(), ELECTION_ORDER);
      Status.Code code =
          entry.getValue().equals(highest) ? Status.Code.OK : Status.Code.ALREADY_EXISTS;
      StreamMessageResponse.Builder response = StreamMessageResponse.newBuilder();
      response
          .getArbitrationBuilder()
          .setDeviceId(deviceId)
          .setElectionId(highest)
          .getStatusBuilder()
          .setCode(code.value());
      entry.getKey().responses.onNext(response.build());
    }
  }

  private final class Session implements StreamObserver<StreamMessageRequest> {
    private final ServerCallStreamObserver<StreamMessageResponse> responses;
    private long unacknowledged;
    private boolean ended;

    Session(ServerCallStreamObserver<StreamMessageResponse> responses) {
      this.responses = responses;
    }

    @Override
    public void onNext(StreamMessageRequest request) {
      if (request.hasArbitration()) {
        arbitrate(this, request.getArbitration());
      } else if (request.hasDigestAck()) {
        acknowledge(this);
      } else if (request.hasPacket() && isPrimary(this)) {
        onPacket.accept(request.getPacket().getPayload().toByteArray());
      }
    }

    @Override
    public void onError(Throwable error) {
      leave(this);
    }

    @Override
    public void onCompleted() {
      end(this, null);
    }
  }
}
